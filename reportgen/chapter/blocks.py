"""The functions with which a template places tables, figures and generated lists."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

from markupsafe import Markup

from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.russian import NO_VALUE, tied
from reportgen.document import markup
from reportgen.document.tree import Block, Cell, Column, Contents, Figure, Table

# A column that holds longer text than this is aligned to the left.
_LONGEST_CENTRED = 18
# The limit is lower for a column with more than a few different texts.
_LONGEST_CENTRED_NAME, _FEW_NAMES = 12, 6


class BlockCollector:
    """Collects the tables and figures that a template makes, leaving placeholders in its text."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.drawings: list[tuple[Figure, Drawing]] = []
        self.missing: list[str] = []
        self.fields: dict[str, str] = {}
        self._table: Table | None = None
        self._marked: set[int] = set()

    def functions(self) -> dict[str, Callable[..., Any]]:
        names = ("table", "row", "total", "figure", "contents", "title_page", "lacks", "rich")
        return {name: getattr(self, name) for name in names}

    def table(
        self,
        label: str,
        caption: str,
        titles: Sequence[str | tuple[str, str] | None],
        landscape: bool = False,
        *,
        caller: Callable[[], str],
    ) -> Markup:
        """Build a table from the `row` and `total` calls in the body of a `{% call %}` block.

        A title is markup or a pair (group, markup). A column whose title is false is left out.
        """
        columns = [_column(title) for title in titles]
        table = self._table = Table(label, _text(caption), columns, [], landscape=landscape)
        caller()
        table.marked = frozenset(self._marked)
        self._table, self._marked = None, set()
        shown = [index for index, title in enumerate(titles) if title]
        table.columns = [_aligned(columns[i], [row[i] for row in table.rows]) for i in shown]
        if len(shown) < len(titles):
            table.rows = [[row[i] for i in shown] for row in table.rows]
        return self._place(table)

    def row(self, *cells: object, marked: bool = False) -> Markup:
        table = self._open_table()
        if len(cells) != len(table.columns):
            raise ValueError(f"в строке ячеек – {len(cells)}, а столбцов – {len(table.columns)}")
        if marked:
            self._marked.add(len(table.rows))
        table.rows.append([_cell(cell) for cell in cells])
        return Markup()

    def total(self, *cells: object) -> Markup:
        self._open_table().totals.append([_cell(cell) for cell in cells])
        return Markup()

    def figure(self, label: str, caption: str, drawing: Drawing) -> Markup:
        if not isinstance(drawing, Drawing):
            raise ValueError("для рисунка нет данных: проверьте третий аргумент функции figure")
        figure = Figure(label, _text(caption), b"", 0, 0)
        self.drawings.append((figure, drawing))
        return self._place(figure)

    def contents(self, title: str, of: Literal["headings", "tables", "figures"]) -> Markup:
        if of not in ("headings", "tables", "figures"):
            raise ValueError("второй аргумент contents – «headings», «tables» или «figures»")
        # The first release's front.md.j2 has the lists that now close the chapter.
        if any(isinstance(block, Contents) and block.of == of for block in self.blocks):
            return Markup()
        return self._place(Contents(title, of))

    def title_page(self, **fields: str) -> Markup:
        self.fields |= {name: _text(value) for name, value in fields.items()}
        return Markup()

    def lacks(self, what: str | None) -> Markup:
        """Note data that was not provided, for the console's summary. A blank notes nothing."""
        if what and what not in self.missing:
            self.missing.append(str(what))
        return Markup()

    @staticmethod
    def rich(text: str) -> Markup:
        """Mark a string as markup, so that a cell can hold symbols and references."""
        return Markup(text)

    def _open_table(self) -> Table:
        if self._table is None:
            raise ValueError("функции row и total работают только внутри {% call table(…) %}")
        return self._table

    def _place(self, block: Block) -> Markup:
        self.blocks.append(block)
        return Markup(markup.placeholder(len(self.blocks) - 1))


def _column(title: str | tuple[str, str] | None) -> Column:
    group, own = title if isinstance(title, tuple) else ("", title)
    return Column(markup.parse_inline(str(own or "")), group=group)


def _aligned(column: Column, cells: list[Cell]) -> Column:
    """Align a column to the left if it holds long text, and centre it otherwise."""
    texts = {cell if isinstance(cell, str) else markup.plain_text(cell) for cell in cells}
    limit = _LONGEST_CENTRED_NAME if len(texts) > _FEW_NAMES else _LONGEST_CENTRED
    wordy = not column.group and any(len(text) > limit for text in texts)
    return Column(column.title, "left" if wordy else "center", column.group)


def _text(value: str) -> str:
    if isinstance(value, Markup):
        return markup.plain_text(markup.parse_inline(str(value).strip()))
    return tied(str(value))


def _cell(value: object) -> Cell:
    if isinstance(value, Markup):
        return markup.parse_inline(str(value).strip()) or NO_VALUE
    return NO_VALUE if value is None or value == "" else tied(str(value))
