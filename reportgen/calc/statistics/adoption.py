"""Whether the log's figures may replace the reference ones."""

from dataclasses import replace

from reportgen.calc.rules import Rules, stated_rules
from reportgen.calc.statistics.own_rate import with_own_rate
from reportgen.calc.statistics.summary import Statistics, failure_statistics
from reportgen.model.project import Project
from reportgen.model.settings import Settings


def repair_rules(project: Project) -> Rules:
    """Rules that give the project's repair times; the log is read only if they come from it."""
    stated = stated_rules(project)
    if project.settings.method.repair_time != "log":
        return stated
    return rules_from_log(stated, project.settings, failure_statistics(project, stated))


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
