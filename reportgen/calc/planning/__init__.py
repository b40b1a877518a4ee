"""One programme of works, with its schedule and its forecast.

needs → (relaying, twins, links, emergency) → pipes → timing → schedule → programme → plan.
"""

from reportgen.calc.planning.plan import make_plan
from reportgen.calc.planning.results import Development, Plan

__all__ = ["Development", "Plan", "make_plan"]
