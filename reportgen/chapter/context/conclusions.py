"""The variable `conclusions`: each system's conclusion, and the findings grouped for the text."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from reportgen.calc.categories import LIKELY_FIRST_CATEGORY, likely_first_category
from reportgen.calc.conclusions import Breach, Conclusion, Departure, Need
from reportgen.calc.conclusions.departures import RULES
from reportgen.calc.doubts import OF_LOG
from reportgen.calc.results import Results
from reportgen.calc.verdicts import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.chapter.context.plain import group
from reportgen.chapter.russian import listed, quoted

# More rows than this, or more reasons and needs in them, would push the conclusions past two pages.
# Then only the worst rows are shown, and an appendix has them all.
_MOST_ROWS, _MOST_REMARKS, WORST_ROWS = 15, 30, 8
_NAMED_SYSTEMS = _NAMED_CONSUMERS = 2
_OF_NETWORKS = ("network", "first_category", "long_repair", "emergency_supply")
_BEST_FIRST = (PASS, CONDITIONAL, FAIL, NO_VERDICT)
_WORST_FIRST = (FAIL, CONDITIONAL, NO_VERDICT, PASS)


def conclusions_variable(results: Results) -> Any:
    """Describe each system's conclusion, and group the findings for the main conclusions.

    Each item of `reasons`, `of_networks`, `of_sources`, `conditions`, `gaps` and `departures` has a
    `case`, by which a template picks its wording.
    """
    systems = results.survey.systems.to_dict("records")
    rows = [
        _row(one, system, results) for one, system in zip(results.conclusions, systems, strict=True)
    ]
    ranked = sorted(rows, key=lambda row: _WORST_FIRST.index(row.overall))
    remarks = sum(len(row.reasons) + len(row.needs) for row in rows)
    abridged = len(rows) > (WORST_ROWS if remarks > _MOST_REMARKS else _MOST_ROWS)
    counts = Counter(row.overall for row in rows)
    operators = {row.operator for row in rows} - {""}
    found = _findings(results.breaches, results)
    return group(
        systems=rows,
        ranked=ranked,
        shown=ranked[:WORST_ROWS] if abridged else ranked,
        abridged=abridged,
        total=len(rows),
        count_case=_count_case(counts),
        counts=[
            group(overall=c, count=counts[c], is_first=c == next(filter(counts.get, _BEST_FIRST)))
            for c in _BEST_FIRST
            if counts[c]
        ],
        **{name: counts[c] for name, c in (("failing", FAIL), ("conditional", CONDITIONAL))},
        operators=sorted(operators),
        only_operator=rows[0].operator if len({row.operator for row in rows}) == 1 else "",
        of_networks=_of_networks([one for one in found if one.case in _OF_NETWORKS], results),
        of_sources=_of_sources([one for one in found if one.case not in _OF_NETWORKS], results),
        partly_judged=_is_partly_judged(results),
        conditions=_conditions(results),
        gaps=_gaps(results.conclusions),
        departures=_by_rule(results.departures, len(rows)),
        unknown_facts=_by_rule(results.unknown_facts, len(rows)),
    )


def _count_case(counts: Counter[str]) -> str:
    if len(counts) != 1:
        return "mixed"
    return ("one_" if counts.total() == 1 else "all_") + next(iter(counts))


def _of_networks(found: list[Any], results: Results) -> list[Any]:
    """List the statements on networks: their breaches, and that P and K are met if they are."""
    systems = results.survey.systems
    judged = systems[systems["network_verdict"] != NO_VERDICT] if len(systems) else systems
    if len(judged) and all(one.case != "network" for one in found):
        least = judged.loc[judged["min_probability"].idxmin()]
        sound = group(
            case="sound",
            partly=len(judged) < len(systems),
            bound=bool(least["bound"]),
            least_probability=least["min_probability"],
            # Where every consumer has a local backup, the network's own P may be below the norm.
            all_backed=least["min_probability"]
            < results.project.settings.norms.network_probability,
        )
        found = [*found, sound]
    # A conditional system says this among its conditions.
    worse = [one.name for one in results.conclusions if one.overall == FAIL and _of_log(one)]
    found = found + [group(case="worse_by_log", systems=worse)] * bool(worse)
    return found + [group(case="paths")] * (results.project.paths is not None)


def _of_sources(found: list[Any], results: Results) -> list[Any]:
    is_judged = any(source.verdict.code != NO_VERDICT for source in results.sources)
    return found or [group(case="sound")] * is_judged


def _is_partly_judged(results: Results) -> bool:
    """Whether the networks have a verdict for some of the load, but not for all of it."""
    systems = results.survey.systems
    if systems.empty or (systems["basis"] == "paths").all():
        return False
    return bool(0 < systems["judged_load_gcal_h"].sum() < systems["load_gcal_h"].sum() - 1e-9)


def _row(conclusion: Conclusion, system: dict[Any, Any], results: Results) -> Any:
    """Build one system's row of the table. If it fails, `needs` has only what calls for works."""
    needs = conclusion.needs if conclusion.overall != FAIL else _of_log(conclusion)
    return group(
        {name: system[name] for name in ("operator", "basis")},
        name=conclusion.name,
        overall=conclusion.overall,
        reasons=_findings(conclusion.breaches, results, system["consumers"]),
        needs=[group(need.about) for need in needs],
        incomplete=bool(conclusion.gaps),
    )


def _findings(breaches: Sequence[Breach], results: Results, total: int | None = None) -> list[Any]:
    """Group breaches by their case, with the number of objects affected and the worst breach.

    A breach of the whole system's P is listed only for a system that has no other breach.
    """
    by_case: dict[str, list[Breach]] = defaultdict(list)
    explained = {one.system_row for one in breaches if one.criterion != "whole_system"}
    for breach in breaches:
        if breach.criterion != "whole_system" or breach.system_row not in explained:
            by_case[_case(breach, results)].append(breach)
    bases = results.survey.systems.get("basis", [])
    return [
        group(
            case=case,
            count=len({one.key[1] for one in own}),
            total=len(results.survey.consumers) if total is None else total,
            on_paths=all(bases[one.system_row] == "paths" for one in own),
            names=list(dict.fromkeys(one.name for one in own)),
            worst=_worst(own),
            seasons_of_100=_seasons_of_100(_worst(own), results),
            stations=_stations_behind(_worst(own), results),
        )
        for case, own in by_case.items()
    ]


def _case(breach: Breach, results: Results) -> str:
    if breach.criterion in ("probability", "availability"):
        return "network"
    if breach.criterion == "category":
        return "long_repair" if breach.in_hours else "first_category"
    if breach.criterion != "boiler_out":
        return breach.criterion
    if breach.in_hours:
        return "boiler_repair"
    source = next(one.inputs for one in results.sources if one.inputs.id == breach.source)
    return "capacity_deficit" if source.largest_boiler is None else "boiler_out"


def _worst(breaches: list[Breach]) -> Breach:
    """Return the breach furthest from its limit, among those of the same criterion as the first."""
    alike = [one for one in breaches if one.criterion == breaches[0].criterion]
    return max(alike, key=lambda one: abs((one.value or 0) - one.limit))


def _stations_behind(breach: Breach, results: Results) -> list[str]:
    """The stations whose stops make up most of this consumer's risk or downtime, if any do."""
    network = results.network
    if network is None or breach.criterion not in ("probability", "availability"):
        return []
    stops, column = (
        network.station_effects,
        "risk" if breach.criterion == "probability" else "downtime",
    )
    if stops.hours is None:
        return []
    consumers = network.consumers
    is_main = 2 * getattr(stops, column) > consumers[column]
    rows = consumers.index[is_main & (consumers["id"] == breach.consumer)]
    return [] if rows.empty else network.stations_of(rows[0])["name"].tolist()


def _seasons_of_100(breach: Breach, results: Results) -> int | None:
    """Return in how many seasons of 100 a dwelling would get too cold; None if not worth
    printing."""
    consumers = results.survey.consumers
    first = consumers["id"][consumers["category"] == 1].tolist()
    if breach.criterion != "probability" or breach.consumer in first:
        return None
    seasons = round(100 * (1 - (breach.value or 0)))
    return seasons if 100 * (1 - breach.limit) + 0.5 < seasons < 100 else None


def _conditions(results: Results) -> list[Any]:
    """Each condition of the conditional conclusions, with the systems that rest on it.

    Conditions that concern the very same systems are joined, in `texts`. In `named_texts` the one
    on the first category also names its consumers.
    """
    conclusions, consumers = results.conclusions, results.survey.consumers
    resting = _systems_by(
        (need.about.condition, one.name)
        for one in conclusions
        if one.overall == CONDITIONAL
        for need in one.needs
    )
    of_log = {need.about.condition for one in conclusions for need in _of_log(one)}
    joined: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for text, systems in resting.items():
        joined[tuple(systems)].append(text)
    conditional = sum(one.overall == CONDITIONAL for one in conclusions)

    def case(systems: tuple[str, ...]) -> str:
        if len(conclusions) == 1:
            return "only_system"
        if len(systems) <= _NAMED_SYSTEMS:
            return "one_system" if len(systems) == 1 else "two_systems"
        return "every_conditional" if len(systems) == conditional else "counted_systems"

    def named(text: str, systems: tuple[str, ...]) -> str:
        if text != LIKELY_FIRST_CATEGORY.condition:
            return text
        own = consumers[consumers["system_name"].isin(systems)]
        names = own["name"][likely_first_category(own)].unique()
        return f"{text} ({listed(map(quoted, names), _NAMED_CONSUMERS)})" if len(names) else text

    return [
        group(
            case=case(systems),
            systems=systems,
            texts=texts,
            of_log=not of_log.isdisjoint(texts),
            named_texts=[named(text, systems) for text in texts],
        )
        for systems, texts in sorted(joined.items(), key=lambda item: -len(item[0]))
    ]


def _of_log(conclusion: Conclusion) -> Sequence[Need]:
    """The doubts that come from a failure log that is worse than the calculation assumes."""
    return [need for need in conclusion.needs if need.about.kind in OF_LOG]


def _gaps(conclusions: Sequence[Conclusion]) -> list[Any]:
    """What was not assessed, by kind. A gap at sources that concerns only conditional systems is
    left out, since their conditions state it."""
    told = {
        need.about.kind
        for one in conclusions
        for need in one.gaps
        if one.overall != CONDITIONAL or not need.sources
    }
    lacking = _systems_by(
        (n.about.kind, one.name) for one in conclusions for n in one.gaps if n.about.kind in told
    )

    def scope(systems: list[str]) -> str:
        if len(systems) == len(conclusions):
            return "only_system" if len(systems) == 1 else "all"
        return "named" if len(systems) <= _NAMED_SYSTEMS else "counted"

    return [group(case=kind, systems=own, scope=scope(own)) for kind, own in lacking.items()]


def _systems_by(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    systems: dict[str, list[str]] = defaultdict(list)
    for key, name in dict.fromkeys(pairs):
        systems[key].append(name)
    return systems


def _by_rule(departures: Sequence[Departure], systems: int) -> list[Any]:
    """Group departures by the design rule that they depart from."""

    def placed(one: Departure) -> Any:
        """Put the system's name before a pipe's, since node names repeat between systems."""
        is_ambiguous = one.segment and one.system and systems > 1
        return group(one, name=f"{one.system}: {one.name}" if is_ambiguous else one.name)

    return [
        group(
            case=rule,
            code=code,
            clauses=clauses,
            objects=list(map(placed, own)),
            names=[one.name for one in own],
        )
        for rule, (code, clauses) in RULES.items()
        if (own := [one for one in departures if one.rule == rule])
    ]
