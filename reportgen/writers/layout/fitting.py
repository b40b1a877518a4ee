"""Closes the gap that a figure leaves when it does not fit the rest of an upright page."""

from reportgen.document.tree import Block, Figure, Heading, Items, Paragraph, Table
from reportgen.writers.layout.flow import Flow, keeps_with_next

# Any smaller, and the lettering of maps is hard to read.
_SMALLEST_SCALE = 0.85
# Share of a page that may stay empty.
_TOLERATED_GAP = 0.12
# Points left under a shrunk figure, since Word and WeasyPrint each differ from the estimate.
_RESERVE = 14


def close_gaps(flow: Flow, blocks: list[Block]) -> list[Block]:
    """Returns the blocks in an order that leaves no large gap before a figure. A figure is either
    shrunk a little, with the others on its page, or moved after the text that follows it.

    Figures keep their order, and never pass a heading or a paragraph that opens in bold.
    """
    figures = [block for block in blocks if isinstance(block, Figure)]
    flow.rescale(figures, [1] * len(figures))
    for figure in figures:
        index = next(index for index, block in enumerate(blocks) if block is figure)
        if _gap(flow, blocks, index) > _TOLERATED_GAP and not _shrink(flow, blocks[: index + 1]):
            blocks = _floated(flow, blocks, index)
    return blocks


def _gap(flow: Flow, blocks: list[Block], index: int) -> float:
    """Share of a page left empty because the block at `index` starts the next one."""
    places = flow.place(blocks[: index + 1], landscape=False)
    earlier = [place for place in places if place.first_page < places[-1].first_page]
    pushed = range(len(earlier), index)
    if not earlier or not all(keeps_with_next(blocks[i], blocks[i + 1]) for i in pushed):
        return 0
    if earlier[-1].last_page == places[-1].first_page:
        return 0
    return 1 - earlier[-1].bottom / flow.look.portrait.height


def _shrink(flow: Flow, blocks: list[Block]) -> bool:
    """Shrinks the last block, a figure, and the figures on the previous page until it fits there.
    Returns False, with nothing changed, if they would become too small."""
    area = flow.look.portrait
    places = flow.place(blocks, landscape=False)
    page = places[-1].first_page - 1
    pairs = list(zip(blocks, places, strict=True))
    figures = [b for b, place in pairs if isinstance(b, Figure) and place.first_page >= page]
    bottom = max(place.bottom for place in places if place.last_page == page)
    excess = bottom + flow.look.styles["Figure"].before + places[-1].bottom - area.height
    scale = 1 - (excess + _RESERVE) / sum(flow.figure_size(f, area)[1] for f in figures)
    scales = [flow.scale(figure) * scale for figure in figures]
    if min(scales) < _SMALLEST_SCALE or scale >= 1:
        return False
    before = [flow.scale(figure) for figure in figures]
    flow.rescale(figures, scales)
    fits = flow.place(blocks, landscape=False)[-1].last_page <= page
    if not fits:
        flow.rescale(figures, before)
    return fits


def _floated(flow: Flow, blocks: list[Block], index: int) -> list[Block]:
    """Moves the blocks that follow a run of figures in front of it, until the gap is small."""
    if keeps_with_next(blocks[index - 1], blocks[index]):
        return blocks
    end = index
    while end < len(blocks) and isinstance(blocks[end], Figure):
        end += 1
    page = flow.place(blocks[: index + 1], landscape=False)[-1].first_page
    best = blocks
    for stop in range(end + 1, len(blocks) + 1):
        moved, following = blocks[stop - 1], blocks[stop] if stop < len(blocks) else None
        if not _may_pass(flow, moved):
            break
        if keeps_with_next(moved, following) or _continues(following):
            continue
        trial = [*blocks[:index], *blocks[end:stop], *blocks[index:end], *blocks[stop:]]
        position = index + stop - end
        places = flow.place(trial[: position + 1], landscape=False)
        if places[-1].first_page > page or places[index].first_page == page:
            break
        best = trial
        if _gap(flow, trial, position) <= _TOLERATED_GAP:
            break
    return best


def _may_pass(flow: Flow, block: Block) -> bool:
    if isinstance(block, Table):
        return not flow.table(block).is_long
    if isinstance(block, Paragraph):
        has_title = any(getattr(run, "bold", False) for run in block.content[:1])
        return not has_title
    return not isinstance(block, Heading | Figure)


def _continues(block: Block | None) -> bool:
    """Whether the block belongs to the one before it, as a list belongs to its lead-in."""
    return isinstance(block, Items) or (isinstance(block, Paragraph) and block.style != "body")
