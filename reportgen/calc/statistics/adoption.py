"""Whether the log's figures may replace the reference ones, and the warnings about the log."""

from collections.abc import Iterator
from dataclasses import replace

from reportgen.calc.rules import Rules
from reportgen.calc.statistics.log import observed_years
from reportgen.calc.statistics.own_rate import FEWEST_EVENTS
from reportgen.calc.statistics.summary import Statistics
from reportgen.model.project import Project
from reportgen.model.settings import Settings
from reportgen.problems import Problem

# Failures that would crowd into so few years by chance less often than this draw a warning.
_UNLIKELY = 0.01


def rules_from_log(rules: Rules, settings: Settings, statistics: Statistics | None) -> Rules:
    """The rules with the operator's own figures, where asked for and well enough recorded."""
    if statistics is None:
        return rules
    own = statistics.own_rate
    if settings.method.failure_rate == "log" and own is not None and own.usable:
        rules = replace(rules, base_rate=own.value, rate_from_log=True)
    if settings.method.repair_time == "log" and statistics.sized_repairs >= FEWEST_EVENTS:
        sizes = statistics.by_diameter[statistics.by_diameter["repairs"] >= FEWEST_EVENTS]
        recorded = dict(zip(sizes["size"].astype(int), sizes["mean_repair_h"], strict=True))
        rules = replace(
            rules,
            recorded_repair_h=recorded,
            repair_scale=statistics.repair_scale,
            repair_from_log=True,
        )
    return rules


def refused_log(settings: Settings, rules: Rules) -> Iterator[Problem]:
    """A warning for each figure that was asked of a log too short to give it."""
    method = settings.method
    refusals = {
        "отказов вне испытаний, поэтому принята справочная интенсивность отказов": (
            method.failure_rate == "log" and not rules.rate_from_log
        ),
        "ремонтов с известными временем и диаметром, поэтому время принято по формуле": (
            method.repair_time == "log" and not rules.repair_from_log
        ),
    }
    advice = "Дополните таблицу «Отказы» или увеличьте период статистики."
    for reason, refused in refusals.items():
        if refused:
            message = f"В журнале за период статистики меньше {FEWEST_EVENTS} {reason}."
            yield Problem("Журнал отказов слишком короток", message, advice, "warning")


def partial_log(project: Project) -> Iterator[Problem]:
    """A log kept for only some of the years understates every rate."""
    if project.failures is None:
        return
    years, logged = observed_years(project.settings), project.failures["date"].dt.year
    events = int(logged.isin(years).sum())
    if not events:
        return
    first, last = max(logged.min(), years[0]), min(logged.max(), years[-1])
    if ((last - first + 1) / len(years)) ** events < _UNLIKELY:
        span = f"{first} году" if first == last else f"{first}–{last} годам"
        yield Problem(
            "Журнал отказов охватывает не весь период",
            f"Частота отказов рассчитана за {years[0]}–{years[-1]} годы, а учтенные записи "
            f"относятся только к {span}. Если в другие годы журнал не велся, частота занижена.",
            "Дополните таблицу «Отказы» или сократите период статистики.",
            "warning",
        )
