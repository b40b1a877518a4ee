"""Keeps the garbage collector out of the way."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

ALLOCATIONS_BETWEEN_RUNS = 1_000_000


@contextmanager
def rarely_collecting() -> Iterator[None]:
    """Run the garbage collector rarely in this block. Rescanning millions of long-lived cells and
    page boxes would double the time.
    """
    thresholds = gc.get_threshold()
    gc.set_threshold(ALLOCATIONS_BETWEEN_RUNS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
