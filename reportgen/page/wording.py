"""Verdicts and works in the chapter's own words: its macros, called one at a time."""

from typing import Any

from reportgen.calc.doubts import DOUBTS
from reportgen.calc.results import Results
from reportgen.calc.verdicts import PASS
from reportgen.chapter.compose import norm_filters
from reportgen.chapter.context.conclusions import conclusions_variable
from reportgen.chapter.context.method import method_variables
from reportgen.chapter.context.plain import plain
from reportgen.chapter.context.survey import survey_variable
from reportgen.chapter.templating import Prose
from reportgen.document.markup import parse_inline, plain_text


class Wording:
    """Words results with the standard templates' macros, which a firm's own copies may lack."""

    def __init__(self, results: Results, programme: Any) -> None:
        settings = results.project.settings
        self.filters = norm_filters(settings)
        self._prose = Prose(None, self.filters)
        self.survey = survey_variable(results)
        self.conclusions = conclusions_variable(results)
        self._variables = {
            "settings": plain(settings),
            "norms": plain(settings.norms),
            "constants": method_variables(results)["constants"],
            "doubts": plain(DOUBTS),
            "on_paths": results.paths is not None,
            "on_network": results.network is not None,
            "survey": self.survey,
            "programme": programme,
        }
        self._verdicts = self._prose.macros("words-verdicts", self._variables)
        self._plan = self._prose.macros("words-plan", self._variables)
        self._programme = self._prose.macros("words-programme", self._variables)
        self._conclusions = self._prose.macros("words-conclusions", self._variables)
        self.verdicts: dict[str, str] = self._verdicts.words
        self.bases: dict[str, str] = self._verdicts.bases

    def overall(self) -> str:
        return _text(self._conclusions.count_of_systems(self.conclusions)) + "."

    def system(self, row: Any) -> dict[str, Any]:
        """Word one system's row of the table of conclusions."""
        words = self._conclusions
        cells = {
            "Причина": words.reason,
            "Что нужно": words.remedy,
            "Соответствует с года": words.year,
        }
        lines = [] if row.overall == PASS else [[t, _text(cell(row))] for t, cell in cells.items()]
        headline = words.overall[row.overall]
        return {"overall": row.overall, "headline": headline, "lines": [x for x in lines if x[1]]}

    def failing_at_true_ages(self, count: int) -> str:
        return _text(self._conclusions.failing_at_true_ages(count))

    def bounds_rest_on_age_cap(self) -> str:
        return _text(self._conclusions.bounds_rest_on_age_cap())

    def provided(self, kinds: Any) -> str:
        return _text(self._verdicts.provided(kinds))

    def verdict(self, consumer: Any) -> str:
        if consumer.verdict == "none":
            return self.verdicts["none"]
        return _text(self._verdicts.in_full(consumer))

    def lower_bound(self, value: float, decimals: int) -> str:
        return _text(self._verdicts.at_least(value, decimals))

    def work(self, row: Any) -> str:
        return _text(self._plan.work(row))

    def cost(self, queue: Any) -> str:
        """Word the cost of the first queue or of the recommended works; "" if there are
        no works.
        """
        return _text(self._programme.price(queue, "Стоимость работ")) if queue.count else ""


def _text(markup: str) -> str:
    lines = (line.strip() for line in str(markup).splitlines())
    return plain_text(parse_inline(" ".join(filter(None, lines))))
