"""Parts of the chapter that a firm's templates of the first release do not know where to find.

Those templates had them elsewhere, so replacing today's file of the same name would lose them.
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
    """`write` gives a template's blocks. What a firm cut from today's templates stays cut."""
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
