"""How long the search for links goes on. It is counted in steps, never in seconds."""

import math
from dataclasses import dataclass

import numpy as np

_FEW_LINKS, _FEW_CELLS = 200, 1000


@dataclass(frozen=True)
class Effort:
    """verified: full calculations. mended: those of them that are tried again with larger pipes.
    weighed: sets weighed on guesses before each. added: links tried on top of one set.
    idle_steps: sets built upon in vain. detour: a set this many times dearer than the best is still
    built upon. broad: the choice is small enough to try what does not look promising.
    """

    verified: int
    mended: int
    weighed: int
    added: int = 6
    idle_steps: int = 4
    detour: float = 1.3
    broad: bool = False


def effort_for(segments: int, cells: int, links: int) -> Effort:
    """The limits of the search for a network of this size. `cells` is the size of the needs, which
    is what weighing a set takes."""
    verified, mended = int(np.clip(3000 // segments, 2, 40)), min(3, 1500 // segments)
    if links <= _FEW_LINKS and cells <= _FEW_CELLS:
        return Effort(verified, mended, 200, added=12, idle_steps=16, detour=math.inf, broad=True)
    return Effort(verified, mended, int(np.clip(40_000 // max(1, cells), 2, 120)))
