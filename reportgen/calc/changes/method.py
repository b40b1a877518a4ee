"""Changes of method and climate, and this year's network under last year's."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from reportgen.calc.rules import Rules
from reportgen.model.climate import Climate
from reportgen.model.project import Project
from reportgen.model.stored import METHOD_EDITION, StoredClimate, StoredMethod, StoredResults


@dataclass(frozen=True)
class SettingChange:
    name: str
    before: Any
    after: Any


def stored_method(project: Project, rules: Rules) -> StoredMethod:
    """Return the method's settings for results.json, with "log" replaced by the numbers used."""
    method = project.settings.method
    return StoredMethod(
        network_method=rules.method,
        age_cap_years=rules.age_cap or "none",
        pipes_per_segment=rules.pipes,
        failure_rate=rules.base_rate,
        repair_scale=rules.repair_scale,
        recorded_repair_h=dict(rules.recorded_repair_h),
        beta_h=method.beta_h,
        indoor_temp=method.indoor_temp,
        local_loss_share=method.local_loss_share,
        system_rates=dict(rules.system_rates),
        repair_up_to_mm=rules.repair_up_to_mm,
        edition=METHOD_EDITION,
    )


def stored_climate(project: Project) -> StoredClimate:
    return StoredClimate(**asdict(project.climate))


def setting_changes(project: Project, rules: Rules, previous: StoredResults) -> list[SettingChange]:
    """List the settings of the method, the climate and the norms that differ from last year's."""
    pairs = [
        (previous.method and previous.method.model_dump(), stored_method(project, rules)),
        (previous.climate and previous.climate.model_dump(), stored_climate(project)),
        (previous.norms, project.settings.norms),
    ]
    return [
        SettingChange(name, before[name], value)
        for before, now in pairs
        if before
        for name, value in now.model_dump().items()
        if name != "edition" and before.get(name, value) != value
    ]


def under_previous_method(
    project: Project, method: StoredMethod, stored: StoredClimate
) -> tuple[Project, Rules]:
    """Return this year's project and rules with last year's method and climate."""
    climate = Climate(**stored.model_dump())
    rules = Rules(
        climate,
        method.network_method,
        None if method.age_cap_years == "none" else method.age_cap_years,
        method.pipes_per_segment,
        method.failure_rate,
        method.recorded_repair_h,
        method.repair_scale,
        system_rates=method.system_rates,
        repair_up_to_mm=method.repair_up_to_mm,
    )
    now = project.settings.method
    then = now.model_copy(
        update=method.model_dump(include={"beta_h", "indoor_temp", "local_loss_share"})
    )
    consumers = project.consumers
    if consumers is not None:
        # A building whose value is this year's default is taken to have had last year's.
        never_cools = consumers["floor_temp"] == consumers["indoor_temp"]
        indoor = consumers["indoor_temp"].replace(now.indoor_temp, then.indoor_temp)
        consumers = consumers.assign(
            beta_h=consumers["beta_h"].replace(now.beta_h, then.beta_h),
            indoor_temp=indoor,
            floor_temp=consumers["floor_temp"].mask(never_cools, indoor).clip(upper=indoor),
        )
    settings = project.settings.model_copy(update={"method": then})
    return replace(project, settings=settings, climate=climate, consumers=consumers), rules
