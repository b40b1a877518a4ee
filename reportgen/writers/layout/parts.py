"""Splits a document into parts, each of which starts a new portrait or landscape page."""

from dataclasses import dataclass

from reportgen.document.tree import Block, Heading, Items, Paragraph, Table
from reportgen.writers.layout.fitting import close_gaps
from reportgen.writers.layout.flow import Flow, keeps_with_next
from reportgen.writers.layout.outline import Target, starts_page

# Text that fills less of an upright page joins the neighbouring table's page.
_NEARLY_EMPTY = 0.45
_TEXT = Heading | Paragraph | Items


@dataclass
class Part:
    blocks: list[Block]
    landscape: bool = False


def split_into_parts(flow: Flow) -> list[Part]:
    """Starts a part at each block that opens a page, at each change of orientation, and at each
    long table together with the text that leads into it."""
    chapters: list[list[Block]] = []
    for block in flow.blocks:
        if not chapters or starts_page(block):
            chapters.append([])
        chapters[-1].append(block)
    return [part for blocks in chapters for part in _split(flow, blocks)]


def _split(flow: Flow, blocks: list[Block]) -> list[Part]:
    parts = [Part([])]
    for block in blocks:
        is_note = isinstance(block, Paragraph) and block.style == "note"
        layout = flow.table(block) if isinstance(block, Table) else None
        if layout and (layout.landscape or layout.is_long):
            _fit(flow, parts[-1])
            lead_in = _take_lead_in(flow, parts[-1], block)
            parts = [part for part in parts if part.blocks]
            if layout.is_long or not (parts and parts[-1].landscape):
                parts.append(Part([], layout.landscape))
            parts[-1].blocks += lead_in
        elif parts[-1].landscape and not is_note:
            parts.append(Part([]))
        parts[-1].blocks.append(block)
    _fit(flow, parts[-1])
    if len(parts) > 1 and parts[-2].landscape and _stray_start(flow, parts[-1]) == 0:
        tail = parts.pop()
        parts[-1].blocks += tail.blocks
    return parts


def _fit(flow: Flow, part: Part) -> None:
    if not part.landscape:
        part.blocks = close_gaps(flow, part.blocks)


def _stray_start(flow: Flow, part: Part) -> int:
    """The index of the first block on the part's last page, if that page is nearly empty and holds
    only text. Otherwise the number of blocks."""
    end = len(part.blocks)
    if part.landscape or not part.blocks:
        return end
    places = flow.place(part.blocks, landscape=False)
    if places[-1].bottom > _NEARLY_EMPTY * flow.look.portrait.height:
        return end
    start = next(i for i, place in enumerate(places) if place.last_page == places[-1].last_page)
    return start if all(isinstance(block, _TEXT) for block in part.blocks[start:]) else end


def _take_lead_in(flow: Flow, part: Part, table: Block) -> list[Block]:
    """Removes and returns the text that should go to the table's page with it."""
    blocks, start = [*part.blocks, table], _stray_start(flow, part)
    while start and isinstance(blocks[start - 1], _TEXT):
        if not keeps_with_next(blocks[start - 1], blocks[start]):
            break
        start -= 1
    lead_in = part.blocks[start:]
    del part.blocks[start:]
    return lead_in


def estimate_pages(flow: Flow, parts: list[Part], first_page: int) -> dict[int, int]:
    """The page of every heading, table and figure, by its serial number in the outline."""
    pages = {}
    for part in parts:
        places = flow.place(part.blocks, part.landscape)
        for block, place in zip(part.blocks, places, strict=True):
            if isinstance(block, Target):
                pages[flow.outline.serial(block)] = first_page + place.first_page
        first_page += places[-1].last_page + 1
    return pages
