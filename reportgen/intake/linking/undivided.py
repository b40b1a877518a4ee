"""Several boiler houses' pipes in one table that does not say whose is which."""

from collections import defaultdict

from reportgen.intake.cells.values import shown
from reportgen.intake.linking.boiler_houses import BoilerHouses
from reportgen.intake.tables.table import Table
from reportgen.intake.text import listed, name_key
from reportgen.intake.vocabulary import mentions

_ROWS_TRIED = 1000
NAME_EACH = (
    "На листе несколько таблиц рядом. Напишите над каждой название ее котельной или перенесите "
    "их на отдельные листы."
)


def how_to_divide(segments: Table) -> str:
    """Advice with the likely rows of each network; "" where no sheet looks undivided."""
    sheets: dict[str, list[tuple[int, str, str]]] = defaultdict(list)
    grids: dict[tuple[str, int], int] = {}
    for row, start, end, home in segments.rows("from", "to", "home"):
        if start and not home:
            part, number = segments.origin(row)
            if grids.setdefault((part.grid.place, number), id(part.grid)) != id(part.grid):
                return NAME_EACH
            sheets[part.grid.place].append((number, start, end))
    for place, pipes in sheets.items():
        if len(blocks := _blocks(sorted(pipes))) > 1:
            spans = [f"{first}-{last}" for first, last in blocks]
            return (
                f"Похоже, в «{place}» подряд записаны разные сети: строки {listed(spans, 20)}. "
                "Назовите источник каждой в параметре «Системы файлов и листов», например "
                f"«{place}!{spans[0]}» = имя котельной."
            )
    return ""


def column_of_houses(part: Table, houses: BoilerHouses) -> int | None:
    """The position of an unread column whose cells name several sources."""

    def named(position: int) -> int:
        rows = (part.grid.rows.get(row, ()) for row in part.frame.index[:_ROWS_TRIED])
        texts = {shown(cells[position]) for cells in rows if position < len(cells)}
        found = (houses.find(text) for text in texts if any(map(str.isalpha, text)))
        return len({sources[0] for sources in found if len(sources) == 1})

    return max((at for at in part.remarks if named(at) > 1), key=named, default=None)


def _blocks(pipes: list[tuple[int, str, str]]) -> list[list[int]]:
    """Guess the first and last row of each network. One begins at a pipe from another boiler house,
    or from the same one to a node already seen.
    """
    blocks: list[list[int]] = []
    house, seen = "", set[str]()
    for number, start, end in pipes:
        is_outlet = mentions("boiler_house", start)
        is_next = is_outlet and house and (name_key(start) != house or name_key(end) in seen)
        if is_next or not blocks:
            blocks.append([number, number])
            seen = set()
        house = name_key(start) if is_outlet else house
        seen.add(name_key(end))
        blocks[-1][1] = number
    return blocks
