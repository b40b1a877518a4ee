"""What reading and calculation find: problems for the screen, and assumptions for the chapter.

A problem tells the user in Russian where something is wrong and what to do. An assumption says what
was assumed, skipped or doubted, and is made where that happens. The console, the chapter and
results.json are all written from one `record` of them, which holds every warning about the data.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal


@dataclass(frozen=True)
class Mend:
    """The setting that could fix a problem, such as "input.columns", for the page to offer.

    `key` is the entry to add if the setting is a table or a list, and `choices` its likely values.
    """

    setting: str
    key: str = ""
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """Something that only the user can settle, and the row of `corrections` that would settle it.

    assumed: what the calculation uses meanwhile, as a short phrase.
    decisive: no cautious value covers it, so the passes of its systems are conditional.
    table, field: names from the schema. Without a `field` it can only be confirmed.
    system, object: the row, as `corrections` names it; filled in once the rows have names.
    was: what the files now say of that field.
    key: names the question in a confirmation, and changes when its cell or its figures do.
    """

    assumed: str = ""
    decisive: bool = True
    table: str = ""
    field: str = ""
    system: str = ""
    object: str = ""
    was: str = ""
    key: str = ""


@dataclass(frozen=True)
class Check:
    """A figure that the files state, such as a row «Итого», against the same figure as read."""

    title: str
    stated: float
    read: float
    unit: str
    agrees: bool


RANKS = (
    "Ошибка",
    "Вопрос, без ответа на который выводы условны",
    "Вопрос",
    "Предупреждение",
    "К сведению",
)
# What was left unread or ignored. A "mark" is a row being hidden or struck out.
Aside = Literal["", "file", "sheet", "column", "row", "mark"]


@dataclass(frozen=True)
class Problem:
    """One finding. `kind` is a short Russian title shared by findings that belong together.

    A warning can move a result, so it reaches the chapter too: in the words of its `assumption`,
    or else in its own. A note cannot, and stays on the screen.

    `about` lists the table rows that it concerns, each as its sheet's place and its number.
    For a question or a check, `systems` is worked out from those rows unless it is given.
    """

    kind: str
    message: str
    advice: str = ""
    severity: Literal["error", "warning", "note"] = "error"
    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""
    assumption: Assumption | None = None
    mend: Mend | None = None
    question: Question | None = None
    check: Check | None = None
    aside: Aside = ""
    # "" stands for every system.
    systems: tuple[str, ...] = ()
    about: tuple[tuple[str, int], ...] = field(default=(), compare=False, repr=False)

    @property
    def rank(self) -> int:
        """The problem's index in `RANKS`. The more it can change the results, the lower."""
        if self.severity == "warning" and self.question:
            return 1 if self.question.decisive else 2
        return {"error": 0, "warning": 3, "note": 4}[self.severity]

    @property
    def place(self) -> str:
        parts = [
            self.file,
            self.sheet and _sheet_shown(self.sheet),
            f"строка {self.row}" if self.row else "",
            self.column and f"столбец «{self.column}»",
            self.value and f"значение «{self.value}»",
        ]
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        where = self.place
        return " ".join(part for part in (where and f"{where}:", self.message, self.advice) if part)


def _sheet_shown(sheet: str) -> str:
    """Name a sheet for a message. A Word table's long caption is cut down to its number."""
    number, dash, _ = sheet.partition(" – ")
    is_table = dash and (number.startswith("Таблица ") or number.endswith("-я таблица"))
    return number.replace("Таблица", "таблица") if is_table else f"лист «{sheet}»"


# The `Assumption.kind` recorded for a warning that has no assumption of its own.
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
    """Build the record of assumptions, merging equal entries in the order of first mention.

    Every warning is included. A note is included only if it carries an assumption.
    """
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
    """Remove repeated warnings. If some name a file, drop those that do not."""
    return tuple(dict.fromkeys([found for found in warnings if found.file] or warnings))


def _entry_of(warning: Problem) -> Assumption:
    own = warning.assumption or Assumption(
        DOUBTFUL_INPUT, warning.message, (warning.place,) if warning.place else ()
    )
    return replace(own, warnings=(warning,))
