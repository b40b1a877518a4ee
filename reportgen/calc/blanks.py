"""Blanks with a natural reading that can still move a result, for the record of assumptions."""

from collections.abc import Iterator

from reportgen.calc.rules import Rules
from reportgen.model.findings import Assumption
from reportgen.model.project import Project


def blank_assumptions(project: Project, rules: Rules) -> Iterator[Assumption]:
    yield from _sources(project)
    if project.segments is None and project.paths is None and project.totals is None:
        return
    if not project.climate.temperature_hours:
        cold_h = project.climate.hours_below_design
        yield Assumption(
            "hours_by_formula",
            "Повторяемость температур наружного воздуха рассчитана по климатическим параметрам; "
            f"температура ниже расчетной держится {cold_h:.0f} ч в год.",
        )
    if project.failures is not None:
        log = project.failures
        if rules.rate_from_log and project.defaulted.get(("failures", "count")):
            text = "Строка журнала, в которой не указано число отказов, считается одним отказом."
            yield Assumption("log_row_is_one_failure", text)
        if ((log["count"] != 0) & ~(log["repair_h"] > 0)).any():
            yield Assumption(
                "failures_without_time",
                "Отказы, для которых не записана длительность ремонта, не учтены в среднем "
                "времени восстановления и в проверке длительности перерывов.",
                needs="время восстановления после каждого отказа",
            )
        sizeless = (log["repair_h"] > 0) & log["diameter_mm"].isna()
        if rules.repair_from_log and sizeless.any():
            yield Assumption(
                "failures_without_diameter",
                "Где в журнале не указан диаметр, он взят по участку; ремонты без диаметра и "
                "участка в оценке времени восстановления не учтены.",
                needs="диаметр трубы для каждого отказа",
            )
    if project.scenarios is not None:
        given = project.scenarios.groupby("name")[["outdoor_temp", "duration_h"]].count()
        if len(names := given.index[(given == 0).any(axis=1)]):
            yield Assumption(
                "scenario_defaults",
                "Где в сценарии не заданы температура наружного воздуха или продолжительность, "
                "приняты расчетная температура и время восстановления.",
                tuple(names),
            )


def _sources(project: Project) -> Iterator[Assumption]:
    if (sources := project.sources) is None:
        return
    if project.consumers is not None:
        fed = sources["system"].isin(project.consumers["system"])
        blank = sources[["load_gcal_h", "category"]].isna().any(axis=1)
        if (fed & blank).any():
            text = "Незаданные нагрузка и категория источника определены по его потребителям."
            yield Assumption("source_by_consumers", text)
    listed = sources["id"].isin([] if project.boilers is None else project.boilers["source"])
    if names := tuple(sources["name"][~listed & sources["net_capacity_gcal_h"].notna()]):
        text = "Состав котлов не задан, и мощность источника не сверена с их суммарной мощностью."
        yield Assumption("capacity_unchecked", text, names, needs="число и мощность котлов")
