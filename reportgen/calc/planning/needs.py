"""What the norms of P and K ask of a network's pipes, as linear conditions."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Ints, Values
from reportgen.calc.elements import SETTLED_AGE
from reportgen.calc.planning.repeated import may_be_relaid_from
from reportgen.calc.whatif.ageing import Ageing
from reportgen.calc.whatif.states import State

# Today's breaches are mended within this many years. A consumer may wait as long for a pipe to
# become old enough to relay.
MENDING_YEARS = 3
# Rows are kept this far inside their limits, well above rounding.
ROOM = 1 - 1e-8
# Cap one pipe's risk at this multiple of the limit. Without a cap on age, failure flows grow too
# large for any solver.
_WORST_RISK = 1e3
_ROWS_AT_ONCE = 500
# If stations alone use up a limit, pipes get this tiny one.
_LEAST_LIMIT = 1e-9
# The row of such a limit sums to this whatever is done to the pipes.
BARRED_SHARE = 2.0


@dataclass(frozen=True, eq=False)
class Limits:
    """The Σ ω·τ and Σ ω·z allowed to each consumer of `state`.

    A failing consumer gets the limits that hold with p₀ = 1, to make its pass unconditional.
    A consumer that passes only because p₀ < 1 gets no works, and must merely not get worse.
    A consumer with a local backup has no limit.
    """

    state: State
    needy: Flags
    risk: Floats
    downtime: Floats

    @classmethod
    def of(cls, state: State) -> "Limits":
        ageing, (risk, downtime) = Ageing(state), norm_limits(state)
        as_is = ageing.without_relaying(state.year)
        now, backed = judged(state, as_is), has_backup(state)
        ideal = state.with_flow(_all_renewed(state))
        as_now = 1 + 1e-6
        # If relaying everything passes only thanks to p₀ < 1, rely on that p₀ instead of buying
        # twins. Any smaller set of works has a lower p₀, so the pass still holds.
        marginal = ideal["probability_ok"] & (ideal["risk"] > risk)
        aim = risk / np.where(marginal, ideal["working_probability"], 1)
        risks = np.where(now["probability_ok"], np.maximum(risk, now["risk"] * as_now), aim)
        downtimes = np.maximum(downtime, now["downtime"] * as_now * now["availability_ok"])
        return cls(state, ~meets_norms(now), *np.where(backed, np.inf, [risks, downtimes]))

    def for_pipes(self, state: State) -> Floats:
        """The two limits for the consumers of `state`, less what stations take up of them."""
        own = np.array([self.state.in_order_of(state, x) for x in (self.risk, self.downtime)])
        return np.maximum(own - state.station_sums, _LEAST_LIMIT)

    def barred(self, state: State) -> Flags:
        """Which of those limits the stations alone use up, so that no work on a pipe meets them."""
        return self.for_pipes(state) <= _LEAST_LIMIT

    def tightened(self, state: State, failing: Flags) -> "Limits | None":
        """These limits with those of p₀ = 1 for the `failing` consumers of `state`; None if they
        have them already."""
        failing, (risk, downtime) = state.in_order_of(self.state, failing), norm_limits(state)
        if not (failing & ((self.risk > risk) | (self.downtime > downtime))).any():
            return None
        return replace(
            self,
            needy=self.needy | failing,
            risk=np.where(failing, risk, self.risk),
            downtime=np.where(failing, downtime, self.downtime),
        )


def _all_renewed(state: State) -> Floats:
    """Each pipe's failure flow if every pipe that is old enough were relaid."""
    ageing = Ageing(state)
    return np.where(
        may_be_relaid_from(state) <= state.year, ageing.new, ageing.without_relaying(state.year)
    )


def norm_limits(state: State) -> tuple[float, float]:
    norms = state.project.settings.norms
    return float(-np.log(norms.network_probability)), 1 / norms.availability - 1


def has_backup(state: State) -> Flags:
    return state.consumers["backup"].to_numpy(bool)


def judged(state: State, flow: Floats, undersupply: bool = False) -> dict[str, Values]:
    """`State.with_flow`, in which a consumer with a local backup passes whatever its P and K."""
    found, backed = state.with_flow(flow, undersupply), has_backup(state)
    return found | {name: found[name] | backed for name in ("probability_ok", "availability_ok")}


def settled(state: State) -> dict[str, Values]:
    """The consumers' indicators with every new pipe past its run-in."""
    return judged(state, Ageing(state).without_relaying(state.year))


def meets_norms(found: dict[str, Values]) -> Flags:
    return found["probability_ok"] & found["availability_ok"]


@dataclass(frozen=True, eq=False)
class Needs:
    """The norms of P and K as linear constraints on the pipes, in a sparse matrix.

    A row is the P or the K of a group of consumers in one year. Its cells are the pipes' risks as
    shares of the limit, and must sum to at most 1. A cell is `floor` if the pipe is relaid, and
    `floor + gain` if it is not.

    members: the consumers that each row stands for; `consumers` counts them.
    of_probability: the row is for P rather than K.
    of_last_year: the row is for the last year rather than an earlier one.
    barred: stations alone break the row. Its cells are 0, so that no pipe is chosen for it.
    """

    row: Ints
    pipe: Ints
    hours: Floats
    floor: Floats
    gain: Floats
    consumers: Floats
    of_probability: Flags
    of_last_year: Flags
    members: list[list[int]]
    barred: Flags

    def sums(self, cells: Floats) -> Floats:
        return np.bincount(self.row, cells, len(self.consumers)) + BARRED_SHARE * self.barred

    def left(self, relaid: Flags, share: Floats) -> Floats:
        """Each cell after relaying, when a pipe keeps only `share` of its effect."""
        return share[self.pipe] * (self.floor + self.gain * ~relaid[self.pipe])

    def cells(self, row: int) -> slice:
        return slice(self._starts[row], self._starts[row + 1])

    @cached_property
    def _starts(self) -> Ints:
        return np.searchsorted(self.row, np.arange(len(self.consumers) + 1))


def needs_of(state: State, limits: Limits, first_year: int) -> Needs:
    """The linear conditions that bring every failing consumer within its limits, in the years from
    `first_year` to the state's own. Consumers with the same exposure share their rows."""
    ageing = Ageing(state)
    years = _Years(ageing, may_be_relaid_from(state), first_year, state.year)
    found = state.with_flow(ageing.without_relaying(state.year))
    cells: list[tuple[Values, ...]] = []
    members, kinds, of_last_year, barred_rows = [], [], [], []
    totals = np.array([found["risk"], found["downtime"]]) - state.station_sums
    for of_probability, matrix, values, limit, barred in zip(
        (True, False),
        (state.hours, state.repair_hours),
        totals,
        limits.for_pipes(state),
        limits.barred(state),
        strict=True,
    ):
        over = np.flatnonzero(barred | (values > limit * ROOM))
        alike: dict[tuple[bytes, bytes, bool], list[int]] = defaultdict(list)
        for start in range(0, len(over), _ROWS_AT_ONCE):
            chunk = over[start : start + _ROWS_AT_ONCE]
            exposures = _as_bytes(matrix(chunk), limit[chunk])
            for consumer, exposure in zip(chunk.tolist(), exposures, strict=True):
                alike[(*exposure, bool(barred[consumer]))].append(consumer)
        for (pipe_bytes, hour_bytes, is_barred), consumers in alike.items():
            pipes, hours = np.frombuffer(pipe_bytes, np.intp), np.frombuffer(hour_bytes)
            rows = [(0 * hours, 0 * hours)] if is_barred else years.cells(pipes, hours)
            for number, (floor, gain) in enumerate(rows):
                cells.append((pipes, hours, floor, gain))
                members.append(consumers)
                kinds.append(of_probability)
                of_last_year.append(number == 0)
                barred_rows.append(is_barred)
    pipe, hours, floor, gain = (np.concatenate([[], *(c[n] for c in cells)]) for n in range(4))
    return Needs(
        row=np.repeat(np.arange(len(cells)), [len(own[0]) for own in cells]),
        pipe=pipe.astype(np.intp),
        hours=hours,
        floor=floor,
        gain=gain,
        consumers=np.array([len(own) for own in members], dtype=float),
        of_probability=np.array(kinds, dtype=bool),
        of_last_year=np.array(of_last_year, dtype=bool),
        members=members,
        barred=np.array(barred_rows, dtype=bool),
    )


def _as_bytes(rows: csr_array, limit: Floats) -> Iterator[tuple[bytes, bytes]]:
    pipes = rows.indices.astype(np.intp)
    hours = rows.data / np.repeat(limit, np.diff(rows.indptr))
    for first, last in zip(rows.indptr, rows.indptr[1:], strict=False):
        yield pipes[first:last].tobytes(), hours[first:last].tobytes()


class _Years:
    """Picks the years for which a consumer needs a constraint.

    After the run-in, a failure flow never falls with age. So only the last year can be binding, and
    each year just before one of the consumer's pipes becomes old enough to relay.
    """

    def __init__(self, ageing: Ageing, ready: Ints, first: int, last: int) -> None:
        self._first, self._last = first, last
        self._new, self._ready = ageing.new, ready
        self._as_is = {year: ageing.without_relaying(year) for year in range(first, last + 1)}

    def cells(self, pipes: Ints, hours: Floats) -> Iterator[tuple[Floats, Floats]]:
        """The floors and gains of each row that one consumer needs, the last year's first."""
        ready = self._ready[pipes]

        def row(year: int, relaid_by: int) -> tuple[Floats, Floats]:
            as_is = np.minimum(hours * self._as_is[year][pipes], _WORST_RISK)
            floor = np.where(ready <= relaid_by, np.minimum(hours * self._new[pipes], as_is), as_is)
            return floor, as_is - floor

        # A pipe laid in the last years would still be running in, so others are used if they can.
        until = max(self._first, self._last - SETTLED_AGE)
        if row(self._last, until)[0].sum() > ROOM:
            until = self._last
        yield row(self._last, until)
        for year in np.unique(ready[(ready >= self._first + MENDING_YEARS) & (ready <= until)]) - 1:
            floor, gain = row(year, year)
            if floor.sum() > ROOM:
                if year - MENDING_YEARS < self._first:
                    continue
                floor, gain = row(year - MENDING_YEARS, year)
            if (floor + gain).sum() > ROOM:
                yield floor, gain
