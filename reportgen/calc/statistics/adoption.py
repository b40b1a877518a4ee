"""Whether the log's figures may replace the reference ones."""

from dataclasses import replace

from reportgen.calc.rules import Rules
from reportgen.calc.statistics.own_rate import with_own_rate
from reportgen.calc.statistics.summary import Statistics
from reportgen.model.settings import Settings


def rules_from_log(rules: Rules, settings: Settings, statistics: Statistics | None) -> Rules:
    """The rules with the operator's own figures, where asked for and well enough recorded."""
    if statistics is None:
        return rules
    if settings.method.failure_rate == "log":
        rules = with_own_rate(rules, statistics.own_rate) or rules
    repairs = statistics.own_repairs
    if settings.method.repair_time == "log" and repairs and repairs.usable:
        rules = replace(
            rules,
            recorded_repair_h=repairs.by_size,
            repair_scale=repairs.scale,
            repair_up_to_mm=repairs.up_to_mm,
            repair_from_log=True,
        )
    return rules
