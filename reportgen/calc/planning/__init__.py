"""What to do by the horizon: forecast, replacement plan, redundancy and remedies."""

from reportgen.calc.planning.development import plan_development
from reportgen.calc.planning.results import Development

__all__ = ["Development", "plan_development"]
