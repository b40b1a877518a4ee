"""A measure for each failed check of a source, each verified by calculating again."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.rules import HOURS_PER_YEAR
from reportgen.calc.sources.indicators import Conditions, Indicators, source_indicators
from reportgen.calc.sources.inputs import SourceInputs

# Past this share of the losses, relaying and insulation cannot be expected to close the gap.
REMOVABLE_LOSS_SHARE = 0.5

Kind = Literal["rate", "losses", "capacity", "repair", "backup"]


@dataclass(frozen=True)
class Measure:
    """`after` holds the indicators with this measure and those before it.

    amount: failures a season (rate), Gcal/h (losses, capacity, backup) or hours (repair).
    """

    kind: Kind
    amount: float
    after: Indicators


@dataclass(frozen=True)
class Payback:
    saved_gcal: float
    saved_rub: float | None
    years: float | None


def propose_measures(source: SourceInputs, conditions: Conditions) -> list[Measure]:
    measures = []
    found = source_indicators(source, conditions)
    for propose in (_fail_less, _close_deficit, _repair_sooner, _back_up):
        if proposed := propose(source, found, conditions):
            kind, amount, source = proposed
            found = source_indicators(source, conditions)
            measures.append(Measure(kind, amount, found))
    return measures


def payback(
    saved_gcal_h: float, season_hours: float, tariff: float | None, cost_rub: float | None
) -> Payback:
    saved_gcal = saved_gcal_h * season_hours
    saved_rub = None if tariff is None else saved_gcal * tariff
    years = None if saved_rub is None or cost_rub is None else cost_rub / saved_rub
    return Payback(saved_gcal, saved_rub, years)


_Proposal = tuple[Kind, float, SourceInputs] | None


def _fails(found: Indicators, *numbers: int) -> bool:
    checks = (check for category in found.categories for check in category.checks)
    return any(check.number in numbers and check.passed is False for check in checks)


def _fail_less(source: SourceInputs, found: Indicators, conditions: Conditions) -> _Proposal:
    if not _fails(found, 30):
        return None
    a_season = math.floor(-math.log(conditions.probability_norm) * 1e4) / 1e4
    rate = a_season * HOURS_PER_YEAR / conditions.climate.season_hours
    return "rate", a_season, replace(source, rate_per_year=rate)


def _close_deficit(source: SourceInputs, found: Indicators, _: Conditions) -> _Proposal:
    if not _fails(found, 22, 23) or found.deficit is None or source.capacity is None:
        return None
    # A lone boiler is larger than the net capacity; what remains was held at zero.
    deficit = found.deficit + max(0, (source.largest_boiler or 0) - source.capacity)
    if deficit <= REMOVABLE_LOSS_SHARE * source.losses:
        amount = _round_up(deficit)
        return "losses", amount, replace(source, losses=source.losses - amount)
    # By (16) a share of any added capacity is itself expected to be out.
    working_share = (source.logged_shortfall is None and found.probability) or 1
    amount = _round_up(deficit / working_share)
    return "capacity", amount, replace(source, capacity=source.capacity + amount)


def _repair_sooner(source: SourceInputs, found: Indicators, _: Conditions) -> _Proposal:
    if not _fails(found, 25, 29):
        return None
    second = next(category for category in found.categories if category.category == 2)
    bearable_h = math.inf if second.bearable_repair_h is None else second.bearable_repair_h
    hours = math.floor(min(SECOND_CATEGORY_LIMIT_H, bearable_h) * 10) / 10
    return "repair", hours, replace(source, repair_h=hours)


def _back_up(source: SourceInputs, found: Indicators, _: Conditions) -> _Proposal:
    if not (_fails(found, 24) and source.first_category_interrupted):
        return None
    return "backup", source.loads[1], replace(source, first_category_interrupted=False)


def _round_up(gcal_h: float) -> float:
    return math.ceil(gcal_h * 100) / 100
