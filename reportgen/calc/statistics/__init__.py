"""What the operator's failure log says: rates, repair times, and its own λ₀."""

from reportgen.calc.statistics.log import all_pipes
from reportgen.calc.statistics.own_rate import FEWEST_EVENTS
from reportgen.calc.statistics.summary import Statistics, failure_statistics

__all__ = ["FEWEST_EVENTS", "Statistics", "all_pipes", "failure_statistics"]
