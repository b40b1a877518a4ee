"""A source's two criteria, with the conditions on a pass and the data that a verdict lacks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from reportgen.calc.doubts import CLIMATE, LONG_STOP
from reportgen.calc.norms import DISTURBED_BELOW, SECOND_CATEGORY_LIMIT_H
from reportgen.calc.sources import gaps
from reportgen.calc.sources.boiler_out import BoilerOut, boiler_out
from reportgen.calc.sources.gathering import Gathered
from reportgen.calc.sources.indicators import Conditions
from reportgen.calc.sources.inputs import SourceInputs
from reportgen.calc.sources.log import SUPPLIES
from reportgen.calc.sources.stops import SupplyProbability, supply_probability
from reportgen.model.findings import Assumption


@dataclass(frozen=True)
class SourceVerdict:
    """boiler_conditions, probability_conditions: the doubts that would undo each pass.
    gaps: what keeps a criterion from being decided.
    least_probability: P with every doubt going the wrong way.
    """

    boiler_out: BoilerOut
    probability: SupplyProbability
    boiler_conditions: tuple[Assumption, ...] = ()
    probability_conditions: tuple[Assumption, ...] = ()
    gaps: tuple[Assumption, ...] = ()
    least_probability: float | None = None

    @property
    def conditions(self) -> tuple[Assumption, ...]:
        return tuple(dict.fromkeys((*self.boiler_conditions, *self.probability_conditions)))

    @property
    def code(self) -> str:
        """One of "fail", "none" (neither criterion could be tried), "conditional" and "pass"."""
        if False in (self.boiler_out.ok, self.probability.ok):
            return "fail"
        if self.boiler_out.supply is None and self.probability.ok is None:
            return "none"
        return "conditional" if self.conditions or self.gaps else "pass"


# For a standby source, which feeds nobody until a reserve link is opened.
NOT_JUDGED = SourceVerdict(BoilerOut(None), SupplyProbability(None, None))


def decisive_doubts(
    doubts: Sequence[Assumption], survives: Callable[[list[Assumption]], bool]
) -> list[Assumption]:
    """The doubts whose cautious case turns a pass alone. If only several together do, a set of
    them from which none can be left out."""
    if alone := [doubt for doubt in doubts if not survives([doubt])]:
        return alone
    needed = list(doubts)
    if len(needed) < 2 or survives(needed):
        return []
    for doubt in doubts:
        if not survives(others := [other for other in needed if other != doubt]):
            needed = others
    return needed


def judge_source(
    gathered: Gathered, conditions: Conditions, reading_doubts: Sequence[Assumption]
) -> SourceVerdict:
    """Judge a source by its two criteria, and find the doubts that would undo each pass.
    `reading_doubts` have no cautious case, so every pass depends on them.
    """
    source, harsher = gathered.inputs, conditions.climate.cautious

    def case(doubts: list[Assumption]) -> tuple[SourceInputs, Conditions]:
        climate = harsher if harsher and CLIMATE in doubts else conditions.climate
        own = [doubt for doubt in doubts if doubt in gathered.doubts]
        return gathered.cautious(own), replace(conditions, climate=climate)

    def probability_if(doubts: list[Assumption]) -> SupplyProbability:
        worst, reserved = gaps.UNCLEAR_STOP in doubts, gaps.UNDATED_RESERVE in doubts
        return supply_probability(*case(doubts), worst, reserved)

    doubts = [*gathered.doubts, *([CLIMATE] if harsher else [])]
    of_log = [*doubts, gaps.UNCLEAR_STOP, gaps.UNDATED_RESERVE]
    capacity, probability = boiler_out(source, conditions), probability_if([])
    on_capacity, on_probability = [], []
    # A capacity that suffices, with only the repair time unknown, is a pass to be tried too.
    if capacity.ok is not False and capacity.supply is not None:
        as_good = {True, capacity.ok}
        on_capacity = decisive_doubts(doubts, lambda own: boiler_out(*case(own)).ok in as_good)
        on_capacity += [LONG_STOP] * _reduced_too_long(source, probability)
        on_capacity += reading_doubts
    if probability.ok:
        if probability.stops:
            on_probability = decisive_doubts(of_log, lambda own: bool(probability_if(own).ok))
        on_probability += reading_doubts
    lacking = tuple(_gaps(source, capacity, probability))
    least = probability_if(of_log).value
    return SourceVerdict(
        capacity, probability, tuple(on_capacity), tuple(on_probability), lacking, least
    )


def _reduced_too_long(source: SourceInputs, probability: SupplyProbability) -> bool:
    """Whether the log has a boiler stop that kept the second category short for over 54 h."""
    hours = (
        min(stop.event.repair_h or 0, source.repair_limit_h or math.inf)
        for stop in probability.stops
        if stop.event.cause not in SUPPLIES and (stop.supply or 0) < DISTURBED_BELOW
    )
    return 2 in source.loads and max(hours, default=0) > SECOND_CATEGORY_LIMIT_H


def _gaps(
    source: SourceInputs, capacity: BoilerOut, probability: SupplyProbability
) -> Iterator[Assumption]:
    if capacity.ok is None:
        if source.largest_boiler is None:
            yield gaps.NO_BOILERS
        if not source.loads:
            yield gaps.NO_LOAD
        if capacity.allowed_repair_h is not None:
            yield gaps.NO_REPAIR_TIME
    if probability.ok is None:
        yield gaps.NOT_IN_LOG
