"""What to do by the horizon: the programme of works and the forecast."""

from reportgen.calc.planning.development import plan_development
from reportgen.calc.planning.plan import Plan, make_plan
from reportgen.calc.planning.results import Development

__all__ = ["Development", "Plan", "make_plan", "plan_development"]
