"""The part of results.json that next year's run reads. Unknown keys are ignored."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

RESULTS_FORMAT = 1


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


class StoredConsumer(_Stored):
    """A path is stored the same way."""

    id: str
    id_given: bool = True
    name: str = ""
    system: str = ""
    node: str = ""
    probability: float
    availability: float
    undersupply_gcal: float | None = None
    load_gcal_h: float | None = None


class StoredSource(_Stored):
    id: str
    name: str = ""
    probability: float | None = None
    grade: str = ""


class StoredWork(_Stored):
    segment: str = ""
    year: int
    action: str = "replace"


class StoredPlan(_Stored):
    replacements: list[StoredWork] = []
    measures: list[StoredWork] = []


class StoredResults(_Stored):
    format: int
    municipality: str = ""
    base_year: int | None = None
    method: StoredMethod | None = None
    climate: StoredClimate | None = None
    norms: dict[str, float] = {}
    segments: list[StoredSegment] | None = None
    paths: list[StoredConsumer] = []
    consumers: list[StoredConsumer] = []
    sources: list[StoredSource] = []
    plan: StoredPlan | None = None
