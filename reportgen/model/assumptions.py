"""The one record of what was assumed, skipped or doubted.

An entry is made where the assumption is. The console, the chapter and results.json are all written
from the record, and every warning about the data is part of it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from reportgen.problems import Problem

# The kind of a warning that brings no entry of its own.
DOUBTFUL_INPUT = "doubtful_input"


@dataclass(frozen=True)
class Assumption:
    """Entries that differ only in `subjects` and `warnings` are merged, so keep names out of text.

    kind: a stable English key, stored in results.json and named by `depends_on`.
    text: whole sentences, fit for the chapter.
    subjects: what it concerns, named as the reader knows it.
    needs: the data that would settle it, as a noun phrase in the nominative.
    condition: the clause after «при условии, что», where a pass can depend on it.
    prominent: it can move every result, so the main conclusions repeat it.
    warnings: what the console says, with the cells.
    """

    kind: str
    text: str
    subjects: tuple[str, ...] = ()
    needs: str = ""
    condition: str = ""
    prominent: bool = False
    warnings: tuple[Problem, ...] = ()


def record(entries: Iterable[Assumption | Problem]) -> tuple[Assumption, ...]:
    """Like entries merged, in the order of first mention. A note enters only by its own entry."""
    groups: dict[Assumption, list[Assumption]] = {}
    for entry in entries:
        if isinstance(entry, Problem):
            if entry.severity == "warning":
                entry = _entry_of(entry)
            elif entry.severity == "note" and entry.assumption:
                entry = entry.assumption
            else:
                continue
        groups.setdefault(replace(entry, subjects=(), warnings=()), []).append(entry)
    return tuple(
        replace(
            common,
            subjects=tuple(dict.fromkeys(name for one in group for name in one.subjects)),
            warnings=_said_once([found for one in group for found in one.warnings]),
        )
        for common, group in groups.items()
    )


def _said_once(warnings: list[Problem]) -> tuple[Problem, ...]:
    """Where reading has named the cells, the calculation need not say the same without them."""
    return tuple(dict.fromkeys([found for found in warnings if found.file] or warnings))


def _entry_of(warning: Problem) -> Assumption:
    own = warning.assumption or Assumption(
        DOUBTFUL_INPUT, warning.message, (warning.place,) if warning.place else ()
    )
    return replace(own, warnings=(warning,))
