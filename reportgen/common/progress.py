"""How far a long step has got, for whoever shows it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# A step that ends sooner is never reported.
_SECONDS_BETWEEN_REPORTS = 5
_listener: ContextVar[Callable[[int, int], None] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Callable[[int, int], None]) -> Iterator[None]:
    """Within this block, call `listener(done, total)` as long steps make progress."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


class Tally:
    def __init__(self, total: int) -> None:
        self._total, self._done, self._reported = total, 0, time.monotonic()

    def add(self, count: int) -> None:
        self._done += count
        is_due = time.monotonic() - self._reported >= _SECONDS_BETWEEN_REPORTS
        if is_due and (listener := _listener.get()):
            listener(min(self._done, self._total), self._total)
            self._reported = time.monotonic()
