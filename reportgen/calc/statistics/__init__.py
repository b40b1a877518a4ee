"""What the operator's failure log says: rates, repair times, and its own λ₀."""

from reportgen.calc.statistics.adoption import repair_rules, rules_from_log
from reportgen.calc.statistics.coverage import FEWEST_EVENTS
from reportgen.calc.statistics.doubts import log_assumptions
from reportgen.calc.statistics.interruptions import Interruption, long_interruptions
from reportgen.calc.statistics.own_rate import fitted_rules
from reportgen.calc.statistics.pipes import all_pipes
from reportgen.calc.statistics.summary import Statistics, failure_statistics

__all__ = [
    "FEWEST_EVENTS",
    "Interruption",
    "Statistics",
    "all_pipes",
    "failure_statistics",
    "fitted_rules",
    "log_assumptions",
    "long_interruptions",
    "repair_rules",
    "rules_from_log",
]
