"""Rows that are not a pipe each: a span in pieces, a return pipe, pipes with no ends."""

from collections import defaultdict
from itertools import pairwise

from reportgen.intake.cells.spans import may_name_ends
from reportgen.intake.linking.boiler_houses import BoilerHouses
from reportgen.intake.linking.captions import UNCLEAR
from reportgen.intake.linking.undivided import column_of_houses
from reportgen.intake.tables.table import EMPTY, Table, Tables
from reportgen.intake.text import name_key
from reportgen.model.findings import Assumption, Mend

_IN_SERIES = Assumption(
    "span_in_pieces",
    "Части одного участка с разными диаметром, годом или способом прокладки считаются "
    "соединенными последовательно.",
)
_RETURN_ROWS = Assumption(
    "return_pipe_rows",
    "Подающий и обратный трубопроводы, записанные отдельными строками, считаются одним участком; "
    "для него принят более ранний из двух годов прокладки.",
)


def keep_typed_ends(tables: Tables) -> None:
    """Restore an end that was put into the nominative, if another table uses it as typed."""
    segments = tables["segments"]
    if not any(segments.given(f"typed_{end}").any() for end in ("from", "to")):
        return
    node_columns = [
        ("consumers", "node"),
        ("sources", "node"),
        ("sources", "id"),
        ("sources", "name"),
        ("nodes", "id"),
    ]
    used = {
        name_key(n)
        for table, column in node_columns
        if table in tables
        for n in tables[table].frame[column]
    }
    for end in ("from", "to"):
        rows = segments.rows(end, f"typed_{end}")
        segments.put(
            end,
            (
                typed if typed and name_key(typed) in used and name_key(name) not in used else name
                for _, name, typed in rows
            ),
        )


def fold_return_pipes(segments: Table) -> None:
    frame = segments.frame
    if not (frame["role"] == "return").any():
        return
    supplies, folded = defaultdict(list), []
    rows = list(segments.rows("role", "system", "from", "to", "length_m"))
    for row, role, system, start, end, length in rows:
        if role not in ("return", "hot_water"):
            supplies[system, frozenset((start, end)) if start else length].append(row)
    for row, role, system, start, end, length in rows:
        if role == "return" and (
            free := supplies[system, frozenset((start, end)) if start else length]
        ):
            supply = free.pop(0)
            if frame.at[row, "diameter_mm"] != frame.at[supply, "diameter_mm"]:
                frame.at[supply, "return_diameter_mm"] = frame.at[row, "diameter_mm"]
            frame.at[supply, "year"] = frame.loc[[row, supply], "year"].min()
            folded.append((supply, row))
    message = "Обратный трубопровод из отдельной строки объединен с подающим."
    segments.assume([supply for supply, _ in folded], "role", message, _RETURN_ROWS)
    segments.put("role", frame["role"].replace("return", ""))
    segments.drop([row for _, row in folded])


def chain_pieces(segments: Table) -> None:
    """Connect the pieces of one span in series; in parallel they would be a false ring."""
    frame = segments.frame
    is_spread = len({part.grid.place for part in segments.parts}) < len(segments.parts)
    if not is_spread and not frame["continued"].any():
        return
    spans: dict[object, list[int]] = defaultdict(list)
    for row, system, start, end, role in segments.rows("system", "from", "to", "role"):
        if start and end:
            spans[
                segments.origin(row)[0].grid.place, system, start, end, role == "hot_water"
            ].append(row)
    chained = []
    for rows in spans.values():
        is_one_row = len({segments.origin(row)[1] for row in rows}) == 1
        if len(rows) < 2 or not (is_one_row or frame.loc[rows[1:], "continued"].all()):
            continue
        # Two rows of one length under one name are more likely a supply and a return pipe.
        if not is_one_row and frame.loc[rows, "length_m"].nunique() == 1:
            continue
        start, end, own = frame.loc[rows[0], ["from", "to", "id"]]
        for number, (before, after) in enumerate(pairwise(rows), 1):
            frame.at[before, "to"] = frame.at[after, "from"] = f"стык {number} ({start}, {end})"
            if own and frame.at[after, "id"] == own:
                frame.at[after, "id"] = f"{own} ({number + 1})"
        _shut_off_whole(segments, rows)
        chained += rows
    segments.assume(chained, "from", "Части одного участка соединены последовательно.", _IN_SERIES)


def _shut_off_whole(segments: Table, pieces: list[int]) -> None:
    """If the pieces of a span state one `shutoff`, apply it to the span's ends and not
    its joints.
    """
    frame = segments.frame
    if len(stated := set(frame.loc[pieces, "shutoff"]) - {""}) == 1:
        frame.loc[pieces, "shutoff"] = "none"
        for piece, end in ((pieces[0], "start"), (pieces[-1], "end")):
            if stated & {end, "both"}:
                frame.at[piece, "shutoff"] = end


def check_endless(segments: Table, sources: Table) -> None:
    """Report pipes without ends whose system is unknown or whose span could not be split."""
    frame = segments.frame
    endless = segments.missing("from", "to", "span") | (
        segments.given("span") & ~segments.given("from") & ~segments.given("to")
    )
    if not endless.any():
        return
    heating = frame["role"] != "hot_water"
    with_scheme = frame["system"].isin(set(frame.loc[segments.given("from") & heating, "system"]))
    unclear = endless & with_scheme & heating & frame["span"].map(may_name_ends)
    advice = "Напишите «ТК-1 – ТК-2» с пробелами или заполните столбцы «Начало» и «Конец»."
    segments.report(unclear, "span", EMPTY, "Неясно, где начало и конец участка.", advice)
    segments.refused.setdefault("from", set()).update(frame.index[unclear])
    message = "У участка нет концов, хотя у его системы есть схема; его место в сети неизвестно."
    # The calculation records what it makes of such pipes.
    segments.note(
        endless & with_scheme & heating & ~unclear, "from", "Участки без концов", message, advice
    )
    homes = set(sources.frame["system"])
    is_clear = frame["system"].isin(homes) & (segments.given("system") | (len(sources.frame) == 1))
    seen = set()
    for row in frame.index[endless & ~is_clear & ~with_scheme]:
        place, system = segments.origin(row)[0].grid.place, frame.at[row, "system"]
        if (place, system) not in seen:
            seen.add((place, system))
            _refuse_homeless(segments, row, sources)


def _refuse_homeless(segments: Table, row: int, sources: Table) -> None:
    part, system = segments.origin(row)[0], segments.frame.at[row, "system"]
    place, ids = part.grid.place, tuple(sources.frame["id"])
    message = "У участка нет ни концов, ни системы."
    if system:
        message = f"У системы «{system}» нет источника."
        advice = "Укажите источник в столбце «Система» или в параметре «Другие названия»."
        mend = Mend("input.aliases", system, ids)
    elif (position := column_of_houses(part, BoilerHouses(sources))) is not None:
        mend = Mend("input.columns", f"{place}!#{position + 1}", ("Система",))
        advice = (
            f"Похоже, источники названы в {position + 1}-м столбце. Тогда задайте в параметре "
            f"«Соответствие столбцов»: «{place}!#{position + 1}» = «Система»."
        )
    else:
        advice = (
            "Укажите источник в столбце «Система» или в параметре «Системы файлов и листов»: для "
            f"всего листа или, если источников несколько, для строк каждого («{place}!5-20»)."
        )
        mend = Mend("input.systems", place, ids)
    segments.report(row, "system", UNCLEAR, message, advice, mend=mend)
