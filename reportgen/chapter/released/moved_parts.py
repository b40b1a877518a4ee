"""Inserts the parts of the chapter that a firm's older templates do not include.

These parts are new or have moved, so an older file that replaces today's would lose them.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

from reportgen import resources
from reportgen.chapter.released.editions import FROZEN, SUFFIX, Editions
from reportgen.document.numbering import dangling
from reportgen.document.sections import section
from reportgen.document.tree import Block

# By the label that the standard sections refer to: the template, and the one that should call it.
_APPENDICES = {
    "failure-details": ("appendix-statistics", "chapter"),
    "source-failures": ("appendix-source-failures", "chapter"),
    "change-details": ("appendix-changes", "chapter"),
    "all-verdicts": ("appendix-verdicts", "appendix-lists"),
}


def with_moved_parts(
    blocks: Sequence[Block], write: Callable[[str], list[Block]], overrides: Path, in_volume: bool
) -> list[Block]:
    """Insert the missing parts, but not those that a firm removed from today's templates.

    `write` renders a template by name.
    """
    blocks, origins = list(blocks), resources.origins(overrides)

    def is_released(name: str) -> bool:
        file = name + SUFFIX
        return resources.find_template(file, overrides).parent == overrides and file not in origins

    def insert(name: str, *before: str) -> None:
        starts = (own.start for label in before if (own := section(blocks, label)))
        start = next(starts, len(blocks))
        blocks[start:start] = write(name)

    for label, (name, caller) in _APPENDICES.items():
        if is_released(caller) and label in dangling(blocks):
            insert(name, *["references"] * (caller == "chapter"), "all-segments")
    # The released section on the programme knows only the first queue.
    is_frozen = Editions(overrides).section(f"07-replacement{SUFFIX}").startswith(FROZEN)
    if is_frozen and (works := section(blocks, "replacement")):
        blocks[works.stop : works.stop] = [*write("07-closure"), *write("07-recommended")]
    glossary = section(blocks, "glossary")
    if section(blocks, "terms"):
        del blocks[glossary.start : glossary.stop]
    # The released front.md.j2 has the terms and the lists, unless the firm took them out.
    if not is_released("front"):
        if is_released("general") and not glossary and (general := section(blocks, "general")):
            blocks[general.stop : general.stop] = write("terms")
        if is_released("appendix-lists"):
            insert("illustrations", *["all-segments"] * in_volume)
    return blocks
