"""Runs reading and calculation in a thread, so that the server keeps answering."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from reportgen.common.progress import listening
from reportgen.console import STAGES
from reportgen.page.messages import Refusal, explain
from reportgen.running.pipeline import OnStage

T = TypeVar("T")
_PATIENCE_SECONDS = 0.5


class Pending(Exception):
    """Not ready yet; the message says what is being done. The page asks again."""


class _Abandoned(BaseException):
    pass


def counted_stage(done: int, total: int) -> str:
    return f"{STAGES['supply']}: {done} из {total}"


class Task(Generic[T]):
    def __init__(self, work: Callable[[OnStage], T]) -> None:
        self._stage, self._abandoned = STAGES["read"], False
        self._value: T | None = None
        self._error = "Данные изменились. Повторите действие."
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def result(self) -> T:
        """The work's value. Raises Pending if it is not ready within half a second, and Refusal if
        it failed."""
        self._thread.join(_PATIENCE_SECONDS)
        if self._thread.is_alive():
            raise Pending(self._stage)
        if self._value is None:
            raise Refusal(self._error, 422)
        return self._value

    def abandon(self) -> None:
        """Asks the work to stop, which it does at its next progress report."""
        self._abandoned = True

    def _run(self, work: Callable[[OnStage], T]) -> None:
        try:
            with listening(lambda done, total: self._report(counted_stage(done, total))):
                self._value = work(lambda stage: self._report(STAGES[stage]))
        except _Abandoned:
            pass
        except Exception as error:
            self._error = explain(error)

    def _report(self, stage: str) -> None:
        if self._abandoned:
            raise _Abandoned
        self._stage = stage
