"""Marks text written for an earlier release's criteria, so that it is not read as a conclusion."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from reportgen.chapter.released.editions import RENEW_ADVICE
from reportgen.document.sections import section
from reportgen.document.tree import Block, Paragraph, Table
from reportgen.model.findings import Problem

# The sections whose earlier text gave verdicts by other criteria: the label of each, and its title
# in the warning.
_SECTIONS = {
    "conclusions": ("conclusions", "основные выводы"),
    "02-repairs": ("repairs", "время восстановления"),
    "03-probability": ("probability", "вероятность безотказной работы"),
    "06-sources": ("sources", "источники"),
    "07-replacement": ("replacement", "программа мероприятий"),
    "08-proposals": ("proposals", "предложения"),
    "09-scenarios": ("scenarios", "сценарии аварий"),
}


def with_old_verdicts_marked(
    blocks: Sequence[Block],
    frozen: Collection[str],
    standard: Callable[[str], list[Block]],
    overrides: Path,
) -> tuple[list[Block], list[Problem]]:
    """Put a caution at the head of each such section that is among the `frozen` templates, and
    put today's tables of conclusions in place of the old tables of verdicts."""
    blocks, titles = list(blocks), []
    if "conclusions" in frozen:
        _remove_table(blocks, "verdicts")
    if "appendix-verdicts" in frozen and (appendix := section(blocks, "all-verdicts")):
        blocks[appendix.start : appendix.stop] = standard("appendix-verdicts")
    for name, (label, title) in _SECTIONS.items():
        if name in frozen and (own := section(blocks, label)):
            blocks[own.start + 1 : own.start + 1] = standard("older-edition")
            titles.append(title)
    if not titles:
        return blocks, []
    message = (
        "Ваши шаблоны составлены для прежних критериев, и их текст может противоречить заключениям "
        f"о системах. Оговорка об этом добавлена в разделы: {'; '.join(titles)}."
    )
    kind = "Шаблон прежнего выпуска"
    return blocks, [Problem(kind, message, RENEW_ADVICE, "warning", file=str(overrides))]


def _remove_table(blocks: list[Block], label: str) -> None:
    """Remove a table together with the note under it."""
    for position, block in enumerate(blocks):
        if isinstance(block, Table) and block.label == label:
            note = blocks[position + 1 : position + 2]
            has_note = any(isinstance(one, Paragraph) and one.style == "note" for one in note)
            del blocks[position : position + 1 + has_note]
            return
