"""Kilometres under a title that says metres, or nothing but zeros, would let any network pass."""

from reportgen.intake.tables.table import EMPTY, Table
from reportgen.model.findings import Mend

# If even a system's longest pipe is shorter than this, its lengths must be in kilometres.
_SHORTEST_LONGEST_M = 5


def refuse_zeros(pipes: Table) -> None:
    """Report a system whose lengths are all zero, which is how a model exports unfilled ones."""
    frame = pipes.frame[pipes.frame["role"] != "hot_water"]
    frame = frame[frame["shape"].isna()] if "shape" in frame else frame
    if not (frame["length_m"] == 0).any():
        return
    for system, lengths in frame.groupby("system")["length_m"]:
        if len(lengths) > 1 and (lengths == 0).all() and (system or len(lengths) == len(frame)):
            message, advice = "У всех участков системы нулевая длина.", "Заполните длины."
            pipes.report(int(lengths.index[0]), "length_m", EMPTY, message, advice)


def refuse_kilometres(pipes: Table) -> None:
    """Report each system of a sheet whose lengths are so small that they must be kilometres."""
    frame = pipes.frame[pipes.frame["length_m"] > 0]
    if pipes.grid.shapes or frame.empty or frame["length_m"].min() >= _SHORTEST_LONGEST_M:
        return
    key = f"{pipes.grid.place}!#{pipes.places['length_m'][0] + 1}"
    is_all = frame["length_m"].max() < _SHORTEST_LONGEST_M
    advice = "Исправьте длины этой системы."
    if is_all:
        advice = f"Задайте в параметре «Соответствие столбцов»: «{key}» = «Длина, км»."
    mend = Mend("input.columns", key, ("Длина, км",)) if is_all else None
    for _, lengths in frame.groupby("system")["length_m"]:
        is_short = lengths.max() < _SHORTEST_LONGEST_M and (lengths % 1 > 0).any()
        if is_short and (len(lengths) > 1 or lengths.max() < 1):
            message = f"Все участки системы короче {_SHORTEST_LONGEST_M} м: похоже, это километры."
            row = int(lengths.index[0])
            pipes.report(row, "length_m", "Невозможное значение", message, advice, mend=mend)
