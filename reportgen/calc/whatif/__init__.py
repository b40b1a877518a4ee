"""A project after some works, assessed in full. Nothing here chooses works."""

from reportgen.calc.whatif.outcome import WhatIfResult, what_if
from reportgen.calc.whatif.states import State
from reportgen.calc.whatif.timeline import Timeline
from reportgen.calc.whatif.works import Work, apply_works, link_work, pipe_works

__all__ = [
    "State",
    "Timeline",
    "WhatIfResult",
    "Work",
    "apply_works",
    "link_work",
    "pipe_works",
    "what_if",
]
