"""One verdict for every consumer and every system, whatever is known of its pipes.

cases (what failures add up to, in the main and the cautious cases) → judging → survey.
"""

from reportgen.calc.verdicts.detailed import with_verdicts
from reportgen.calc.verdicts.judging import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.calc.verdicts.survey import Survey, take_survey

__all__ = ["CONDITIONAL", "FAIL", "NO_VERDICT", "PASS", "Survey", "take_survey", "with_verdicts"]
