"""What was assumed or left out in reading the log and the pipes' own rates and repair times."""

from collections.abc import Iterable, Iterator

import pandas as pd

from reportgen.calc.rules import Rules
from reportgen.calc.statistics.coverage import FEWEST_EVENTS, names_no_system, observed_years
from reportgen.calc.statistics.log import Observed, observe
from reportgen.calc.statistics.pipes import all_pipes
from reportgen.calc.statistics.repairs import own_repairs
from reportgen.common.ordering import natural_key
from reportgen.model.findings import Assumption, Problem
from reportgen.model.project import Project
from reportgen.model.settings import Settings

# Failures that would crowd into so few years by chance less often than this draw a warning.
_UNLIKELY = 0.01
_EXTEND = "Дополните таблицу «Отказы» или измените период статистики."


def log_assumptions(project: Project, rules: Rules) -> Iterator[Assumption | Problem]:
    """Yield the assumptions and warnings about the failure log, under the adopted `rules`."""
    pipes = all_pipes(project)
    if pipes is None:
        return
    yield from _stated_zeros(pipes)
    observed = observe(project)
    if observed is None and project.failures is not None:
        period = _span(observed_years(project.settings))
        text = f"В журнале отказов нет записей за {period}, поэтому он не учтен."
        entry = Assumption("log_of_other_years", text, needs=f"журнал отказов за {period}")
        yield _warning("Журнал отказов относится к другим годам", entry)
    yield from _refusals(project.settings, rules)
    if observed is not None:
        yield from _systems(observed, rules)
        yield from _years(observed, project.settings, rules)
        yield from _rows(observed)
        yield from _adopted(observed, rules)


def _stated_zeros(pipes: pd.DataFrame) -> Iterator[Problem]:
    pipes = pipes[pipes["in_service"] & (pipes["role"] != "hot_water")]
    texts = {
        "failure_rate": "Нулевая интенсивность отказов участка заменена расчетной.",
        "repair_h": "Нулевое время восстановления участка заменено расчетным.",
    }
    for column, text in texts.items():
        if len(zeros := pipes["id"][pipes[column] <= 0]):
            entry = Assumption(f"zero_{column}", text, _names(zeros))
            yield _warning("Ноль вместо значения", entry, "Укажите значение или очистите ячейку.")


def _refusals(settings: Settings, rules: Rules) -> Iterator[Problem]:
    reasons = {}
    if settings.method.failure_rate == "log" and not rules.rate_from_log:
        reasons["log_too_short_for_rate"] = (
            "отказов сетей отопления вне испытаний, "
            "поэтому принята справочная интенсивность отказов"
        )
    if settings.method.repair_time == "log" and not rules.repair_from_log:
        reasons["log_too_short_for_repairs"] = (
            "ремонтов сетей отопления в отопительный период с известными временем и диаметром, "
            "поэтому время принято по формуле"
        )
    for kind, reason in reasons.items():
        text = f"В журнале за период статистики меньше {FEWEST_EVENTS} {reason}."
        entry = Assumption(kind, text, needs="журнал отказов за больший срок")
        yield _warning("Журнал отказов слишком короток", entry)


def _systems(observed: Observed, rules: Rules) -> Iterator[Assumption]:
    if observed.uncovered:
        text = "Записей о системе в журнале отказов нет, поэтому в статистику ее сети не вошли."
        if rules.rate_from_log:
            text += " Для нее принята интенсивность отказов других систем, но не ниже справочной."
        if rules.repair_from_log:
            text += " Время ремонта принято по другим системам."
        needs = "журнал отказов системы или справка о том, что отказов не было"
        yield Assumption("log_omits_system", text, _names(observed.uncovered), needs)
    rated, needs = observed.rated, "система или участок для каждого отказа"
    if len(observed.covered) > 1 and len(observed.rows) and names_no_system(observed.rows):
        text = "Системы в журнале отказов не названы; принято, что он охватывает их все."
        yield Assumption("log_names_no_system", text, needs=needs, prominent=rules.rate_from_log)
    elif (~rated["system"].isin(list(observed.covered))).any():
        text = "Отказы, для которых не указана система, учтены только в общей частоте отказов."
        yield Assumption("failures_without_system", text, needs=needs)


def _years(observed: Observed, settings: Settings, rules: Rules) -> Iterator[Assumption | Problem]:
    period = observed_years(settings)
    alike = all(years == observed.years for years in observed.covered.values())
    for system, years in observed.covered.items():
        if years != period:
            text = f"Записи об отказах охватывают только {_span(years)}; за этот срок и найдена "
            needs = f"сведения об отказах за {_span(period)}"
            subjects = () if alike else _names([system])
            yield Assumption("log_covers_fewer_years", text + "частота отказов.", subjects, needs)
    dated = observed.rows[~observed.rows["tallied"]]["year"].dropna().astype(int)
    if dated.empty or observed.rows["tallied"].any():
        return
    given = "statistics_years" in settings.method.model_fields_set
    logged = list(range(dated.min() if given else observed.years[0], dated.max() + 1))
    if (len(logged) / len(observed.years)) ** len(dated) < _UNLIKELY:
        text = (
            f"Частота отказов рассчитана за {_span(observed.years)}, а записи есть только за "
            f"{_span(logged)}. Если в другие годы журнал не велся, частота занижена."
        )
        needs = "сведения об отказах за остальные годы"
        entry = Assumption("log_has_empty_years", text, needs=needs, prominent=rules.rate_from_log)
        yield _warning("Журнал отказов охватывает не весь период", entry)


def _rows(observed: Observed) -> Iterator[Assumption]:
    log, rows = observed.failures, observed.rows
    if len(unmeasured := log["system"][~log["rated"] & ~log["switched_off"]]):
        text = "Протяженность сетей системы неизвестна: ее отказы не вошли в частоту отказов."
        yield Assumption("failures_without_length", text, _names(unmeasured), "длины участков")
    if len(idle := log["segment"][log["switched_off"]]):
        text = "Отказы отключенных участков, как и их длина, не вошли в частоту отказов."
        yield Assumption("failures_of_switched_off", text, _names(idle))
    if (rows["off_paths"] & (rows["segment"] == "") & (rows["count"] > 0)).any():
        text = (
            "Отказы без номера участка не учтены. Если они произошли на расчетных путях, "
            "частота отказов занижена."
        )
        yield Assumption("failures_off_paths", text, needs="участок для каждого отказа")
    if log["unclear_time"].any():
        text = "Время восстановления, записанное сразу для нескольких отказов, не учтено."
        yield Assumption("repair_time_of_many", text, needs="время каждого ремонта")


def _adopted(observed: Observed, rules: Rules) -> Iterator[Assumption]:
    if own := [name for name in rules.system_rates if name in observed.covered]:
        text = "Интенсивность отказов системы определена отдельно от общей по журналу."
        yield Assumption("system_rate", text, _names(own))
    rated = observed.rated
    if rules.rate_from_log and (~rated["matched"] | (rated["period"] == "")).any():
        text = (
            "При расчете интенсивности отказы без участка отнесены к сетям отопления, "
            "а отказы без периода года – к произошедшим вне испытаний."
        )
        yield Assumption("failures_taken_as_heating", text, needs="участок и период каждого отказа")
    if rules.repair_from_log and (repairs := own_repairs(observed.failures)) and repairs.by_date:
        text = "Ремонты с октября по апрель без указания периода отнесены к отопительному периоду."
        yield Assumption("repair_period_by_date", text, needs="период года для каждого отказа")


def _warning(title: str, entry: Assumption, advice: str = _EXTEND) -> Problem:
    return Problem(title, entry.text, advice, "warning", assumption=entry)


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(names) - {""}, key=natural_key))


def _span(years: list[int]) -> str:
    if len(years) == 1:
        return f"{years[0]} год"
    if years[-1] - years[0] + 1 == len(years):
        return f"{years[0]}–{years[-1]} годы"
    return f"{', '.join(map(str, years[:-1]))} и {years[-1]} годы"
