"""One programme of works, with its schedule and its forecast.

`selection` chooses the first queue, `closure` checks what it leaves, and `plan` puts all together.
docs/method/planning.md lists the modules.
"""

from reportgen.calc.planning.plan import make_plan
from reportgen.calc.planning.results import Development, Plan

__all__ = ["Development", "Plan", "make_plan"]
