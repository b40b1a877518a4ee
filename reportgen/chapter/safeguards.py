"""Restores what a firm's own templates may not leave out of the chapter.

That is the systems' conclusions, their conditions, what was not assessed, and the assumptions. Each
is looked for in the finished text, and added in the standard words if it is missing.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from reportgen.chapter.released.editions import RENEW_ADVICE
from reportgen.chapter.summary import CONCLUSIONS, table_rows
from reportgen.document.numbering import dangling
from reportgen.document.pruning import without_references
from reportgen.document.sections import section, words
from reportgen.document.tree import Block, Contents, Heading, Items, Rich, Table
from reportgen.model.findings import Problem

_ASSUMPTIONS, _FIRST_LIST = "assumptions", "all-segments"
# For each section that states verdicts, the field that marks the conditions that belong in it.
_VERDICT_SECTIONS = {"probability": "on_networks", "sources": "sources"}


def safeguarded(
    blocks: Sequence[Block],
    variables: Mapping[str, Any],
    standard: Callable[[str], list[Block]],
    overrides: Path | None,
) -> tuple[list[Block], list[Problem]]:
    """Return the blocks with the missing statements added, and a warning that lists them.

    `standard` renders a bundled template by name, ignoring the project's own copy.
    """
    blocks, added = list(blocks), []
    conditions = variables["findings"].conditions
    if _add_summary(blocks, standard("conclusions-summary")):
        added.append("таблицу заключений о системах")
    clauses = [_spaced(text) for one in variables["conclusions"].conditions for text in one.texts]
    clauses += map(_spaced, variables["findings"].prominent)
    provisos = _items(standard("conclusions-conditions"))
    if _add_items(blocks, CONCLUSIONS, provisos, clauses):
        added.append("условия, при которых верны выводы")
    if _add_items(blocks, CONCLUSIONS, _items(standard("conclusions-gaps")), []):
        added.append("перечень того, что не оценено")
    reminders = _items(standard("section-conditions"))
    for label, field in _VERDICT_SECTIONS.items():
        own = [_spaced(one.condition) for one in conditions if getattr(one, field)]
        items = [item for item in reminders if any(clause in _words(item) for clause in own)]
        if section(blocks, label) and _add_items(blocks, label, items, own):
            added.append("условия при заключениях в разделах")
    told = words(blocks)
    if any(_spaced(entry.text) not in told for entry in variables["assumption_groups"].shown):
        _add_assumptions(blocks, standard("assumption-list"))
        added.append("перечень допущений")
    return blocks, [_notice(list(dict.fromkeys(added)), overrides)] if added else []


def _add_summary(blocks: list[Block], summary: list[Block]) -> bool:
    """Insert the standard table of conclusions unless the section has one. Return whether it did.

    Any table counts if it has each system's name and conclusion in one row.
    """
    table = next(block for block in summary if isinstance(block, Table))
    own = section(blocks, CONCLUSIONS)
    rows = [row for i in own if isinstance(b := blocks[i], Table) for row in table_rows(b)]
    if all(
        any(name in r and verdict in r for r in rows) for name, verdict, *_ in table_rows(table)
    ):
        return False
    blocks[:] = [b for b in blocks if not (isinstance(b, Table) and b.label == table.label)]
    start = _conclusions(blocks).start + 1
    blocks[start:start] = summary
    return True


def _conclusions(blocks: list[Block]) -> range:
    """Return the positions of the conclusions, adding their heading if the chapter has none."""
    if not (own := section(blocks, CONCLUSIONS)):
        start = next((i for i, b in enumerate(blocks) if not isinstance(b, Contents)), len(blocks))
        blocks.insert(start, Heading(1, "Основные выводы", "plain", CONCLUSIONS, new_page=True))
        return range(start, start + 1)
    return own


def _add_items(blocks: list[Block], label: str, items: list[Rich], clauses: list[str]) -> bool:
    """Add to a section the list items that it lacks. Return whether any was added.

    An item that contains some of `clauses` counts as present if the section has those clauses. Any
    other item must be there word for word.
    """
    own = section(blocks, label)
    told = words(blocks[position] for position in own)

    def is_told(item: Rich) -> bool:
        text = _words(item)
        return all(part in told for part in [c for c in clauses if c in text] or [text])

    if not (missing := [item for item in items if not is_told(item)]):
        return False
    # Insert before the first subsection, so that the items apply to the whole section.
    end = next((i for i in own[1:] if isinstance(blocks[i], Heading)), own.stop)
    if isinstance(last := blocks[end - 1], Items) and label == CONCLUSIONS:
        blocks[end - 1] = Items([*last.items, *missing], last.ordered, last.compact)
    else:
        blocks.insert(end, Items(missing))
    blocks[:] = without_references(blocks, dangling([Items(missing)]) & dangling(blocks))
    return True


def _add_assumptions(blocks: list[Block], record: list[Block]) -> None:
    """Add the missing parts of the standard list of assumptions, and its appendix if need be."""
    labels = {getattr(block, "label", "") for block in blocks}
    if any(isinstance(block, Table) and block.label in labels for block in record):
        # The firm has shortened the standard table, so replace it with the full one.
        whole = {block.label: block for block in record if isinstance(block, Table)}
        blocks[:] = [whole.get(b.label, b) if isinstance(b, Table) else b for b in blocks]
        record = [b for b in without_references(record, whole) if not isinstance(b, Table)]
    told = words(blocks)
    record = [block for block in record if words([block]) not in told]
    if own := section(blocks, _ASSUMPTIONS):
        blocks[own.stop : own.stop] = record
    elif record:
        lists = section(blocks, _FIRST_LIST)
        start = lists.start if lists else len(blocks)
        blocks[start:start] = [Heading(1, "Принятые допущения", "appendix", _ASSUMPTIONS), *record]


def _items(blocks: list[Block]) -> list[Rich]:
    return [item for block in blocks if isinstance(block, Items) for item in block.items]


def _words(item: Rich) -> str:
    return words([Items([item])])


def _spaced(text: str) -> str:
    return " ".join(text.split())


def _notice(added: list[str], overrides: Path | None) -> Problem:
    return Problem(
        "Ваш текст дополнен",
        f"В ваших шаблонах не хватало оговорок, и программа добавила в главу: {'; '.join(added)}.",
        RENEW_ADVICE,
        "warning",
        file=str(overrides),
    )
