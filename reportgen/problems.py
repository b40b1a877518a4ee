"""The two exceptions that reach the user: wrong input, and work that cannot be finished."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from reportgen.model.findings import Problem

if TYPE_CHECKING:
    from reportgen.model.reading import WhatWasRead


class InputError(Exception):
    """The user's files are wrong. Carries every problem found, warnings included.

    `read` is what was understood in spite of them, if reading got that far.
    """

    def __init__(self, problems: Iterable[Problem], read: WhatWasRead | None = None) -> None:
        self.problems, self.read = tuple(problems), read
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(p) for p in self.problems if p.severity == "error")


class BuildError(Exception):
    """The input is fine but the work cannot be finished. The message is for the user."""


def template_error(file: object, message: str, advice: str, line: int | None = None) -> InputError:
    return InputError([Problem("Шаблон не выполнен", message, advice, file=str(file), row=line)])
