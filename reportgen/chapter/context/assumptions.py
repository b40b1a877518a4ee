"""The variable with the assumptions, grouped for printing."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from reportgen.calc.results import Results
from reportgen.chapter.context.plain import group
from reportgen.chapter.russian import are_boiler_houses
from reportgen.model.findings import Assumption

_MOST_OF_A_KIND, _MOST_SUBJECTS = 4, 3
_MOST_CORRECTIONS = 100
# When more assumptions than this name their objects, the table gives the objects a column.
_MOST_SCOPES_IN_TEXT = 2
# The kind of objects for those assumptions where their names do not show it.
_SUBJECTS_OF_KIND = {
    "link_length": "links",
    "scenario_defaults": "scenarios",
    "node_by_address": "consumers",
}


def assumption_groups(results: Results, conditions: Collection[str]) -> Any:
    """Group the assumptions. Only the first few of each kind are `shown`; the `rest` are counted.

    `gaps` are those that more data would settle, with the ones that decide a verdict first, and
    `by_need` groups them by that data. `readings` need no data. `corrections` has a text for each
    of the user's changes to the data.
    """
    everywhere = {
        "systems": set(results.survey.systems.get("name", [])),
        "sources": {source.inputs.name for source in results.sources},
    }
    survey = results.survey
    known = everywhere | {
        "consumers": set(survey.consumers.get("name", [])),
        "pipes": set() if survey.pipes is None else set(survey.pipes["id"]),
    }
    seen: Counter[str] = Counter()
    shown = []
    for entry in results.assumptions:
        seen[entry.kind] += 1
        deciding = entry.prominent or entry.condition in conditions
        if deciding or seen[entry.kind] <= _MOST_OF_A_KIND:
            one = group(_described(entry, deciding, everywhere), about=_about(entry, known))
            shown.append(group(one, scope_case=_scope_case(one)))
    shown.sort(key=lambda entry: not entry.deciding)
    gaps = [entry for entry in shown if entry.needs or entry.deciding]
    corrections = [text for e in shown if e.kind == "corrections" for text in e.subjects]
    by_need: dict[str, list[Any]] = {}
    for gap in gaps:
        by_need.setdefault(gap.needs or gap.text, []).append(gap)
    return group(
        shown=shown,
        gaps=gaps,
        scope_column=sum(gap.scope_case != "" for gap in gaps) > _MOST_SCOPES_IN_TEXT,
        by_need=[sorted(own, key=lambda gap: bool(gap.subjects)) for own in by_need.values()],
        readings=[entry for entry in shown if not (entry.needs or entry.deciding)],
        corrections=corrections[:_MOST_CORRECTIONS],
        more_corrections=len(corrections[_MOST_CORRECTIONS:]),
        any_deciding=any(entry.deciding for entry in shown),
        abridged=len(shown) < len(results.assumptions) or any(entry.many for entry in shown),
        rest=len(results.assumptions) - len(shown),
    )


def _about(entry: Assumption, known: dict[str, set[str]]) -> str:
    """Work out what kind of objects an assumption names, such as "pipes"; "records" if unknown."""
    if entry.kind in _SUBJECTS_OF_KIND:
        return _SUBJECTS_OF_KIND[entry.kind]
    fitting = [what for what, names in known.items() if names.issuperset(entry.subjects)]
    # A system often bears the name of its source.
    if "sources" in fitting and "источник" in entry.text.lower():
        return "sources"
    named_by_ends = all(" – " in name or name in known["pipes"] for name in entry.subjects)
    return fitting[0] if fitting else "pipes" if named_by_ends else "records"


def _scope_case(entry: Any) -> str:
    """How to name the objects that an assumption concerns; "" if there is no need to."""
    if entry.everywhere:
        return "all"
    if entry.many:
        return "counted_records" if entry.about == "records" else "counted"
    if not entry.subjects or entry.only_one:
        return ""
    declined = entry.about in ("systems", "sources") and are_boiler_houses(entry.subjects)
    return "boiler_houses" if declined else "named"


def _described(entry: Assumption, deciding: bool, everywhere: dict[str, set[str]]) -> Any:
    """Describe an assumption. With a long list of objects, set `everywhere` if it names all the
    systems or sources, and `many` otherwise."""
    subjects, many = set(entry.subjects), len(entry.subjects) > _MOST_SUBJECTS
    whole = next((what for what, names in everywhere.items() if many and names == subjects), "")
    return group(
        kind=entry.kind,
        text=entry.text,
        needs=entry.needs,
        deciding=deciding,
        subjects=entry.subjects,
        everywhere=whole,
        only_one=len(subjects) == 1 and all(names == subjects for names in everywhere.values()),
        many=many and not whole,
        of_systems=subjects <= everywhere["systems"],
    )
