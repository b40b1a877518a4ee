"""Counting once the pipes and consumers that several tables list.

The tables of one system are taken from the surest on. A later one adds only the rows that are new,
and only if it is like the first; where it repeats a row, the two are compared.
"""

import math
from collections import defaultdict
from collections.abc import Hashable

from reportgen.intake.excerpts.listings import (
    AMOUNT,
    COMPARED,
    Listing,
    Network,
    Place,
    listings_of,
)
from reportgen.intake.excerpts.order import called, chapter_of
from reportgen.intake.excerpts.rows import DISAGREE, FAR_LARGER, ask_whose
from reportgen.intake.files.grid import WITHIN
from reportgen.intake.tables.sheets import Basis, Sheet
from reportgen.intake.tables.table import Table
from reportgen.intake.text import figure
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Mend, Question
from reportgen.model.tables import TABLES

# By column: how far apart two copies of a value may be, as a share and as a number.
_ROUNDING = {
    "length_m": (0.01, 0.51),
    "diameter_mm": (0.1, 0),
    "year": (0, 0),
    "load_gcal_h": (0.02, 0.0051),
}
# Two totals this close are the same. One that is so much larger has objects that the other lacks.
_SAME_TOTAL, _LARGER = 0.02, 1.05
_MOST_QUESTIONS = 20
# For each row that is known already, the table and the row that gave it.
Twins = dict[Place, tuple[Listing, Place]]


def drop_copies(sheets: list[Sheet], systems: list[str]) -> None:
    """Remove from the documents' tables the pipes or consumers that another table already gives.

    `sheets` all hold the same kind of table. `systems` are those of the project's sources.
    """
    only_system = systems[0] if len(systems) == 1 else ""
    by_network: dict[Network, list[Listing]] = defaultdict(list)
    for sheet in sheets:
        for network, listing in listings_of(sheet, only_system).items():
            by_network[network].append(listing)
    named = [one for (system, hot), own in by_network.items() if system and not hot for one in own]
    unnamed = by_network.get(("", False), []) if named else []
    for register in (one for one in unnamed if not one.sheet.is_excerpt):
        _place_register(register, by_network)
    for listings in by_network.values():
        if len(listings) > 1:
            _reconcile(sorted(listings, key=lambda one: one.order))
    for listing in (one for one in unnamed if one.sheet.is_excerpt and one.sheet.parts):
        _drop_overall(listing, [one for one in named if one.sheet.parts], systems)


def _place_register(register: Listing, by_network: dict[Network, list[Listing]]) -> None:
    """Add a register that names no system to each network whose rows it shares.

    If it shares rows with none, the user is asked whether it describes other objects.
    """
    excerpts = {
        network: found
        for network, own in by_network.items()
        if network[0] and not network[1]
        if (found := [one for one in own if one.sheet.is_excerpt])
    }
    shared = [
        network
        for network, own in excerpts.items()
        if any(register.covers(one) or one.covers(register) for one in own)
    ]
    for network in shared:
        by_network[network].append(register)
    if excerpts and not shared:
        next(iter(register.frames)).ask(
            None,
            "",
            DISAGREE,
            "Система не указана, а в других таблицах таких строк нет; учтены и те, и другие.",
            "Если это те же объекты под другими именами, укажите систему этой таблицы.",
            assumed="это разные объекты",
            mend=Mend("input.systems", register.sheet.place),
        )


def _reconcile(listings: list[Listing]) -> None:
    taken: list[Listing] = []
    seen: dict[Hashable, tuple[Listing, Place]] = {}
    dropped: list[Listing] = []
    for listing in listings:
        if not taken or not listing.sheet.is_excerpt or _adds_rows(listing, taken, seen, dropped):
            taken.append(listing)
            for place, keys in listing.keys.items():
                for key in keys:
                    seen.setdefault(key, (listing, place))
        else:
            dropped.append(listing)


def _adds_rows(
    listing: Listing,
    taken: list[Listing],
    seen: dict[Hashable, tuple[Listing, Place]],
    dropped: list[Listing],
) -> bool:
    """Drop what the tables taken so far already give. Returns whether any row is left."""
    sheet, first, total = listing.sheet, taken[0], sum(one.total for one in taken)
    is_chosen = sheet.basis == Basis.SETTING
    elsewhere = f"те же данные взяты из таблицы {called(first.sheet)}"
    twins = {
        place: twin
        for place, keys in listing.keys.items()
        if (twin := _twin(listing, place, [seen[key] for key in keys if key in seen]))
    }
    is_outdated = sheet.of_scheme and not first.sheet.of_scheme
    if sheet.kind == "consumers":
        _compare_categories(listing, twins, is_outdated)
    if not is_outdated:
        _compare(listing, twins)
    is_elsewhere = sheet.name.partition(WITHIN)[0] != first.sheet.name.partition(WITHIN)[0]
    if is_elsewhere and not sheet.is_wrapped and not is_chosen and 0 < len(twins) < listing.size:
        # Another sheet of a workbook with only some rows in common may be another boiler house's.
        _ask_about(listing, first.sheet, listing.size - len(twins), total)
    if len(twins) == listing.size or _repeats_total(listing, taken, bool(twins)):
        listing.drop(elsewhere)
        return False
    if is_chosen or (not is_outdated and _completes(listing, taken, bool(twins))):
        if listing.is_summary and not is_chosen:
            _say_summed(listing, first.sheet)
        alike = [p for p, keys in listing.keys.items() if not seen.keys().isdisjoint(keys)]
        _ask_about_namesakes([place for place in alike if place not in twins], first.sheet)
        listing.drop(elsewhere, set(twins))
        return True
    if is_outdated:
        is_fuller = listing.total > FAR_LARGER * total and not first.is_drawn
    else:
        is_fuller = listing.total > _LARGER * total or not listing.is_summary
    # A copy of a table that was asked about needs no question of its own.
    if is_fuller and not any(_is_near(listing.total, other.total) for other in dropped):
        _ask_about(listing, first.sheet, listing.size - len(twins), total)
    listing.drop(elsewhere)
    return False


def _twin(
    listing: Listing, place: Place, alike: list[tuple[Listing, Place]]
) -> tuple[Listing, Place] | None:
    """The first of the `alike` rows that is not at another address. Either may be shortened."""
    ours = listing.addresses.get(place, set())
    for other, at in alike:
        if ours <= (theirs := other.addresses.get(at, set())) or theirs <= ours:
            return other, at
    return None


def _is_near(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_TOTAL)


def _repeats_total(listing: Listing, taken: list[Listing], has_twins: bool) -> bool:
    """Whether the listing's total shows it to be a copy, though its rows are named otherwise."""
    totals = [sum(one.total for one in taken), *(one.total for one in taken)]
    if listing.is_summary:
        # A summary may count the supply and the return pipe apart.
        totals += [2 * totals[0]] * (listing.sheet.kind == "segments")
    elif listing.size <= 2 or (not has_twins and any(map(listing.is_like, taken))):
        # A short table, or the next part of one list, may equal another by chance.
        return False
    return any(_is_near(listing.total, total) for total in totals)


def _completes(listing: Listing, taken: list[Listing], has_twins: bool) -> bool:
    """Whether the listing is a further part of the tables already taken, and not a copy.

    Mains and distribution pipes, or houses and public buildings, may each have a table.
    """
    first = taken[0]
    if listing.is_summary:
        return first.is_summary and listing.is_like(first)
    if first.sheet.file != listing.sheet.file:
        return not has_twins and not (listing.sheet.of_scheme or first.is_summary)
    # The user who takes in a chapter's second table means it to join the first.
    is_joined = first.sheet.basis == Basis.SETTING and not has_twins
    return listing.is_like(first) or (
        is_joined and chapter_of(first.sheet) == chapter_of(listing.sheet)
    )


def _ask_about_namesakes(places: list[Place], first: Sheet) -> None:
    """Counting a house twice can only fail a system, so no pass depends on the answer."""
    for part, row in places[:_MOST_QUESTIONS]:
        part.ask(
            row,
            "",
            DISAGREE,
            f"В таблице {called(first)} есть такой же потребитель с другим адресом; учтены оба.",
            "Если это одно здание, пропустите строку; иначе подтвердите.",
            assumed="это разные здания",
            decisive=False,
        )


def _say_summed(listing: Listing, first: Sheet) -> None:
    part, frame = next(iter(listing.frames.items()))
    part.ask(
        int(frame.index[0]),
        "",
        DISAGREE,
        f"Таблица сложена с таблицей {called(first)} о той же системе.",
        "Если в них одно и то же, не используйте одну из них.",
        assumed="в таблицах разные объекты",
        decisive=False,
        mend=Mend("input.tables", listing.sheet.place, ("пропустить",)),
    )


def _compare(listing: Listing, twins: Twins) -> None:
    """Ask about the first values that differ one by one, and about all the rest at once."""
    kind, asked = listing.sheet.kind, 0
    rest: dict[Table, dict[int, None]] = defaultdict(dict)
    for place, (first, (part, row)) in twins.items():
        for column in COMPARED[kind]:
            ours, theirs = first.values[column][part, row], listing.values[column][place]
            share, least = _ROUNDING[column]
            agrees = not abs(ours - theirs) > max(least, share * max(ours, theirs))
            if agrees or (row, column) in part.corrected:
                continue
            if (asked := asked + 1) > _MOST_QUESTIONS:
                rest[part][row] = None
                continue
            message = (
                f"{COLUMNS[kind][column].heading}: здесь {figure(round(ours, 3))}, а в таблице "
                f"{called(listing.sheet)} – {figure(round(theirs, 3))}."
            )
            advice = "Введите верное значение, подтвердите это или не используйте неверную таблицу."
            assumed = f"принято {figure(round(ours, 3))}"
            part.ask(row, column, DISAGREE, message, advice, assumed=assumed)
    for part, rows in rest.items():
        message = f"С таблицей {called(listing.sheet)} расходятся и другие строки: {len(rows)}."
        advice = "Подтвердите принятые значения или не используйте неверную таблицу."
        part.ask_once(list(rows), DISAGREE, message, advice, decisive=True)


def _compare_categories(listing: Listing, twins: Twins, is_outdated: bool) -> None:
    """Ask where only the copy says that a consumer is of the first category.

    A category stated in a register replaces that of last year's scheme.
    """
    for (copy, at), (_, (part, row)) in twins.items():
        ours = part.frame.at[row, "category"]
        is_settled = ours == 1 or (is_outdated and ours > 1) or (row, "category") in part.corrected
        if copy.frame.at[at, "category"] == 1 and not is_settled:
            message = f"В таблице {called(listing.sheet)} у этого потребителя первая категория."
            advice = "Введите верную категорию или подтвердите принятую."
            part.ask(row, "category", DISAGREE, message, advice, assumed="категория не первая")


def _ask_about(listing: Listing, first: Sheet, new_rows: int, total: float) -> None:
    sheet, unit = listing.sheet, COLUMNS[listing.sheet.kind][AMOUNT[listing.sheet.kind]].unit
    whose = f" системы «{listing.system}»" * bool(listing.system)
    amounts = [f"{figure(round(own, 3))} {unit}" for own in (listing.total, total)]
    lacking = "" if listing.is_summary else f"; строк, которых там нет: {new_rows}"
    message = f"Итог{whose} здесь {amounts[0]}, а по таблице {called(first)} – {amounts[1]}"
    problem = next(iter(listing.frames)).grid.problem(
        DISAGREE,
        f"{message}{lacking}.",
        "Чтобы добавить эти строки, укажите, что это за таблица; иначе не используйте ее.",
        severity="warning",
        question=Question(f"принято {amounts[1]}", table=sheet.kind),
        mend=Mend("input.tables", sheet.place, (TABLES[sheet.kind].title, "пропустить")),
        systems=(listing.system,),
    )
    sheet.problems.append(problem)


def _drop_overall(listing: Listing, named: list[Listing], systems: list[str]) -> None:
    """Drop a table that names no system if it only repeats or sums up the systems' own tables.

    The user is asked if its total is larger than theirs, or if some system has no table.
    """
    total = sum(
        part.frame.loc[part.frame.index.intersection(frame.index), AMOUNT[part.name]].sum()
        for one in named
        for part, frame in one.frames.items()
    )
    known = {key for one in named for keys in one.keys.values() for key in keys}
    is_known = all(not known.isdisjoint(keys) for keys in listing.keys.values())
    if listing.sheet.basis == Basis.SETTING or not named:
        return
    is_same = _is_near(listing.total, total) or (is_known and not listing.is_summary)
    if not (is_same or listing.is_summary):
        return
    lacking = [system for system in systems if system not in {one.system for one in named}]
    if not (is_same or lacking) and listing.total > _LARGER * total:
        _ask_about(listing, named[0].sheet, 0, total)
    listing.drop("она повторяет таблицы по отдельным системам")
    if lacking and not is_same:
        ask_whose(listing.sheet, lacking)
