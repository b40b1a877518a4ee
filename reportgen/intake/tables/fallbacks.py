"""Whether a second column of diameters may fill the gaps of the first."""

from statistics import median

from reportgen.intake.cells.values import BadValue
from reportgen.intake.tables.columns import ColumnReader
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.rows import Body

# The bore, the nominal size and the outer diameter of one pipe differ by less than this.
_SAME_PIPE = 1.35
_ROWS_TRIED = 500


def agreeing_diameters(table: str, header: Header, body: Body, positions: list[int]) -> list[int]:
    """The best column, and those that describe the same pipes in the rows where both are filled.

    ZuluThermo's DH is a loss of head, though its title reads as «Дн» and its values as metres.
    """
    if len(positions) < 2:
        return positions
    rows = list(body.rows.values())[:_ROWS_TRIED]

    def sizes(at: int) -> list[float | None]:
        reader = ColumnReader(table, header.meanings[at], header.is_zulu)
        try:
            return [outcome.value for outcome in reader.read([cells[at] for cells in rows])]
        except BadValue:
            return [None] * len(rows)

    best, agreeing = sizes(positions[0]), positions[:1]
    for at in positions[1:]:
        ratios = [max(a / b, b / a) for a, b in zip(best, sizes(at), strict=True) if a and b]
        # A model's field of ours is known by its name, so any other must prove itself.
        is_field = header.is_zulu and header.titles[at].isascii()
        if median(ratios) <= _SAME_PIPE if ratios else not is_field:
            agreeing.append(at)
    return agreeing
