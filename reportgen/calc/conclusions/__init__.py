"""One conclusion for each system, from the criteria of the norms.

There are three kinds of finding. Only a breach of a criterion decides a conclusion. A departure
from a design rule does not, and neither does the outcome of an accident scenario.
"""

from reportgen.calc.conclusions.breaches import CRITERIA, Breach
from reportgen.calc.conclusions.departures import Departure
from reportgen.calc.conclusions.judgement import Judgement, judge_project, judge_sources
from reportgen.calc.conclusions.overall import Conclusion, Need

__all__ = [
    "CRITERIA",
    "Breach",
    "Conclusion",
    "Departure",
    "Judgement",
    "Need",
    "judge_project",
    "judge_sources",
]
