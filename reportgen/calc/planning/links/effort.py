"""How long the search for links goes on. It is counted in steps, never in seconds."""

import math
from dataclasses import dataclass

import numpy as np

_FEW_LINKS, _FEW_CELLS = 200, 1000


@dataclass(frozen=True)
class Effort:
    """The limits of the search for links.

    verified: how many sets of links are calculated in full.
    mended: how many of those may be retried with larger pipes.
    weighed: how many sets are estimated before each full calculation.
    added: how many links are tried as additions to one set.
    idle_steps: how many sets may be extended without an improvement.
    detour: a set that costs up to this many times the best one is still extended.
    broad: there are few enough links to try the unpromising ones too.
    """

    verified: int
    mended: int
    weighed: int
    added: int = 6
    idle_steps: int = 4
    detour: float = 1.3
    broad: bool = False


def effort_for(segments: int, cells: int, links: int) -> Effort:
    """The limits of the search for a network of this size. `cells` is the number of entries in
    `Needs`, which determines how long one estimate takes.
    """
    verified, mended = int(np.clip(3000 // segments, 2, 40)), min(3, 1500 // segments)
    if links <= _FEW_LINKS and cells <= _FEW_CELLS:
        return Effort(verified, mended, 200, added=12, idle_steps=16, detour=math.inf, broad=True)
    return Effort(verified, mended, int(np.clip(40_000 // max(1, cells), 2, 120)))
