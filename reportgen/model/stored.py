"""The part of results.json that next year's run reads. Unknown keys are ignored."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

RESULTS_FORMAT = 1
# Raised when a correction of the method can move the results of an unchanged project.
METHOD_EDITION = 3


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)


class StoredMethod(_Stored):
    network_method: Literal["markov", "gradations"]
    age_cap_years: int | Literal["none"]
    pipes_per_segment: int
    failure_rate: float
    repair_scale: float = 1.0
    recorded_repair_h: dict[int, float] = {}
    beta_h: float
    indoor_temp: float
    local_loss_share: float
    system_rates: dict[str, float] = {}
    repair_up_to_mm: float | None = None
    edition: int = 1


class StoredClimate(_Stored):
    design_temp: float
    mean_temp: float
    min_temp: float
    season_days: float
    hours_below_design: float
    temperature_hours: tuple[tuple[float, float], ...] = ()


class StoredSegment(_Stored):
    id: str
    id_given: bool = True
    path: str = ""
    system: str = ""
    start: str = Field("", alias="from")
    end: str = Field("", alias="to")
    to_system: str = ""
    length_m: float
    diameter_mm: float
    year: float
    role: str = ""
    in_service: bool = True
    valves: float | None = None


class StoredConsumer(_Stored):
    """A consumer or a path. With `bound`, P and K are lower bounds. None means not assessed.
    The earliest files have no `verdict`."""

    id: str
    id_given: bool = True
    name: str = ""
    label: str = ""
    address: str = ""
    system: str = ""
    node: str = ""
    source: str = ""
    basis: str = ""
    probability: float | None = None
    availability: float | None = None
    bound: bool = False
    category_ok: bool | None = None
    verdict: str = ""
    undersupply_gcal: float | None = None
    load_gcal_h: float | None = None


class StoredSystem(_Stored):
    """`overall` is the system's conclusion. Files of earlier releases lack it."""

    name: str = ""
    overall: str | None = None
    basis: str = "network"
    min_probability: float | None = None
    min_availability: float | None = None


class StoredWork(_Stored):
    """A row of any list of works. The older lists have no `kind`, or no `year`."""

    kind: str = ""
    action: str = "replace"
    year: int | None = None
    cost_rub: float | None = None
    system: str = ""
    segment: str = ""
    segments: tuple[str, ...] = ()
    start: str = Field("", alias="from")
    end: str = Field("", alias="to")
    to_system: str = ""
    length_m: float | None = None
    diameter_mm: float | None = None
    new_diameter_mm: float | None = None
    source: str = ""
    consumer: str = ""
    amount: float | None = None
    before: float | None = None
    name: str = ""


class StoredSource(_Stored):
    id: str
    name: str = ""
    probability: float | None = None
    grade: str = ""
    capacity_gcal_h: float | None = None
    losses_gcal_h: float | None = None
    measures: list[StoredWork] = []


class StoredEquipment(_Stored):
    """A source's equipment, stored so that next year's run can tell which works were done."""

    id: str
    capacity_gcal_h: float | None = None
    boilers_gcal_h: float | None = None
    losses_gcal_h: float | None = None
    head_m: float | None = None
    tanks_m3: float | None = None
    repair_h: float | None = None
    reserve_fuel: bool | None = None
    reserve_power: bool | None = None
    reserve_water: bool | None = None
    reserve_pumps: bool | None = None


class StoredPlan(_Stored):
    works: list[StoredWork] | None = None
    recommended: list[StoredWork] = []
    replacements: list[StoredWork] = []
    redundancy: list[StoredWork] = []
    measures: list[StoredWork] = []


class StoredResults(_Stored):
    format: int
    municipality: str = ""
    base_year: int | None = None
    method: StoredMethod | None = None
    climate: StoredClimate | None = None
    norms: dict[str, float | bool] = {}
    segments: list[StoredSegment] | None = None
    paths: list[StoredConsumer] = []
    consumers: list[StoredConsumer] = []
    sources: list[StoredSource] = []
    systems: list[StoredSystem] = []
    equipment: list[StoredEquipment] = []
    enlargements: list[StoredWork] = []
    plan: StoredPlan | None = None
