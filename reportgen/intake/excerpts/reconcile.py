"""The steps that reconcile the excerpts, in the order in which `assembly/join.py` takes them."""

from dataclasses import replace

from reportgen.common.ordering import natural_key
from reportgen.intake.excerpts.copies import drop_copies
from reportgen.intake.excerpts.logs import count_from_rates, drop_repeated_failures
from reportgen.intake.excerpts.naming import Houses, name_rows
from reportgen.intake.excerpts.rows import DISAGREE, drop_rows
from reportgen.intake.excerpts.sources import forget_scheme_loads
from reportgen.intake.finding.discovery import Input
from reportgen.intake.shapes.wording import HOUSE, context
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import ASSUMED, Table, Tables
from reportgen.model.findings import Assumption, Problem
from reportgen.model.tables import TABLES

EARLIER_SCHEME = Assumption(
    "earlier_scheme",
    "Исходные данные отдельных систем полностью или частично взяты из прежней редакции схемы "
    "теплоснабжения; изменения после ее выпуска в них не отражены.",
    needs="действующие реестры сетей, потребителей и оборудования котельных",
)
OLD_BOILERS = Assumption(
    "boilers_of_earlier_scheme",
    "Принято, что котлы, перечисленные в прежней редакции схемы, исправны и других нет.",
    needs="перечень исправных котлов",
)
_AGED = Assumption(
    "ages_brought_forward",
    "Сроки эксплуатации, указанные в прежней редакции схемы, увеличены на время, прошедшее с ее "
    "базового года.",
)


def name_excerpts(given: Input, sources: Table | None) -> None:
    """Write the source's id into the rows of documents' tables, before systems are assigned."""
    if sources and any(sheet.is_excerpt for sheet in given.sheets):
        name_rows(given.sheets, Houses(sources), given.settings.input)


def reconcile_excerpts(given: Input, sources: Table | None) -> None:
    """Remove repeated pipes, consumers and failures, and record what was assumed on the way.

    Runs once every row has its system.
    """
    if not any(s.is_excerpt or any(p.question for p in s.problems[:1]) for s in given.sheets):
        return
    houses = Houses(sources) if sources else None
    systems = _systems(houses)
    names = list(dict.fromkeys(systems.values()))
    only = names[0] if len(names) == 1 else ""
    for kind in ("segments", "consumers"):
        drop_copies(given.holding(kind), names)
    _drop_needless_paths(given, systems, only)
    drop_repeated_failures(given.holding("failures"), names)
    drop_repeated_failures(given.holding("source_failures"), list(systems))
    pipes = [part for sheet in given.holding("segments") for part in sheet.parts]
    for sheet in (sheet for sheet in given.holding("failures") if sheet.rates):
        count_from_rates(sheet, pipes, only)
    for sheet in (*given.holding("segments"), *given.holding("paths")):
        _bring_ages_forward(sheet, given.settings.base_year)
    if houses:
        _disclose_old_boilers(given, houses)
        forget_scheme_loads(houses.sources, given.holding("consumers"))
        for sheet in given.sheets:
            _place_unread(sheet, given, houses, systems)


def _systems(houses: Houses | None) -> dict[str, str]:
    """Each source's system, by the source's id."""
    listed = houses.sources.rows("id", "system") if houses else ()
    return {own: system or own for _, own, system in listed}


def _listed_systems(given: Input, kind: str) -> set[str]:
    parts = (part for sheet in given.holding(kind) for part in sheet.parts)
    return {system for part in parts for system in part.frame["system"]}


def _drop_needless_paths(given: Input, systems: dict[str, str], only: str) -> None:
    """Drop a document's paths: all of them if there is a register of paths, else those of the
    systems that have a table of pipes.
    """
    piped = {system or only for system in _listed_systems(given, "segments")}
    has_register = any(not sheet.is_excerpt for sheet in given.holding("paths"))
    for sheet in (sheet for sheet in given.holding("paths") if sheet.is_excerpt):
        for part in list(sheet.parts):
            rows = [
                row
                for row, source in part.rows("source")
                if has_register or (piped and not source) or systems.get(source) in piped
            ]
            drop_rows(sheet, part, rows, "этот расчетный путь проходит по уже учтенным сетям")


def _bring_ages_forward(sheet: Sheet, base_year: int) -> None:
    caption = sheet.grid.caption if sheet.grid and sheet.of_scheme else None
    if caption and caption.year and caption.year < base_year:
        for part in sheet.parts:
            aged = part.given("age_years") & ~part.given("year")
            part.frame.loc[aged, "age_years"] += base_year - caption.year
            message = f"Срок указан на {caption.year} год и пересчитан на {base_year}."
            part.assume(aged, "age_years", message, _AGED)


def _disclose_old_boilers(given: Input, houses: Houses) -> None:
    frame = houses.sources.frame
    parts = (part for sheet in given.holding("boilers") for part in sheet.parts)
    listed = {houses.of_name(source) for part in parts for source in set(part.frame["source"])}
    if "boilers_of_scheme" in frame:
        old = frame["boilers_of_scheme"].eq(True) & ~frame["id"].isin(listed)
        houses.sources.assume(old, "", "Состав котлов взят из прежней схемы.", OLD_BOILERS)


def _place_unread(sheet: Sheet, given: Input, houses: Houses, systems: dict[str, str]) -> None:
    """Tie the questions about an unread table to its system, and warn if nothing replaces it."""
    if sheet.parts:
        return
    for at, problem in enumerate(sheet.problems):
        if problem.question and problem.kind != DISAGREE and problem.systems:
            named = (houses.of_name(own) if own != HOUSE else "" for own in problem.systems)
            own = tuple(dict.fromkeys(systems.get(name, "") for name in named))
            sheet.problems[at] = replace(problem, systems=own)
    if sheet.promises in ("segments", "consumers", "failures") and sheet.grid:
        house = houses.of_prose(context(sheet.grid.caption))
        listed = _listed_systems(given, sheet.promises)
        lacking = ({systems[house]} if house else set(systems.values())) - listed
        if lacking and "" not in listed:
            title = TABLES[sheet.promises].title
            message = f"По названию это «{title}», но нужные столбцы в ней не найдены."
            sheet.leave_out(message, "Укажите, что это за таблица, и сопоставьте столбцы.")


def disclose_scheme(given: Input, tables: Tables) -> None:
    """Say which systems rest on the earlier scheme. Runs when the tables are linked."""
    used = [sheet for sheet in given.sheets if sheet.of_scheme and sheet.parts]
    parts = {part for sheet in used for part in sheet.parts}
    systems = {
        system or own
        for name in ("segments", "consumers", "sources")
        if (table := tables.get(name))
        for row, system, own in table.rows("system", "id")
        if row >= 0 and table.origin(row)[0] in parts and (system or name == "sources")
    }
    if sources := tables.get("sources"):
        helped = sources.frame[sources.frame.get("uses_scheme", sources.frame["id"]).eq(True)]
        systems |= set(helped["system"].where(helped["system"] != "", helped["id"]))
    if used:
        entry = replace(EARLIER_SCHEME, subjects=tuple(sorted(systems, key=natural_key)))
        message = f"Из прежней схемы взято таблиц: {len(used)}. В главе это будет оговорено."
        advice = "Реестр организации, добавленный в проект, заменит данные схемы."
        problem = Problem(ASSUMED, message, advice, "warning", used[0].file, assumption=entry)
        given.source.problems.append(problem)
