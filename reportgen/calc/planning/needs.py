"""What the norms of P and K ask of a network's pipes, as linear conditions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Ints, Values
from reportgen.calc.whatif.ageing import SETTLED_AGE, Ageing
from reportgen.calc.whatif.states import State

# Today's violations get this many years to be mended, and so long may one wait for a pipe to be 25.
MENDING_YEARS = 3
# Rows are kept this far inside their limits, well above rounding.
ROOM = 1 - 1e-8
# A pipe counts for at most so many limits: uncapped ageing gives flows that no solver can scale.
_WORST_RISK = 1e3
_ROWS_AT_ONCE = 500
# A consumer of the first category who needs more of a ring relaid or doubled gets a local source.
MOST_RING_WORKS_M = 1000


@dataclass(frozen=True, eq=False)
class Limits:
    """The Σ ω·τ and Σ ω·z allowed to each consumer of `state`.

    One who fails gets the limits of p₀ = 1, so that its pass will depend on nothing. One who passes
    only through p₀ < 1 is a doubt and gets no works: it must merely be no worse off.

    backed_up: those of the first category whose ring failures are left to a local source.
    """

    state: State
    needy: Flags
    risk: Floats
    downtime: Floats
    backed_up: Flags

    @classmethod
    def of(cls, state: State) -> "Limits":
        ageing, (risk, downtime) = Ageing(state), _norms(state)
        kept = ageing.kept(state.year)
        now = state.with_flow(kept)
        ideal = state.with_flow(_all_renewed(state))
        as_now = 1 + 1e-6
        # Sooner than twins, count on p₀: no set of works has a higher one than the ideal.
        marginal = ideal["probability_ok"] & (ideal["risk"] > risk)
        aim = risk / np.where(marginal, ideal["working_probability"], 1)
        return cls(
            state,
            ~meets_norms(now),
            np.where(now["probability_ok"], np.maximum(risk, now["risk"] * as_now), aim),
            np.maximum(downtime, now["downtime"] * as_now * now["availability_ok"]),
            np.zeros(len(aim), dtype=bool),
        ).with_backups(state)

    def with_backups(self, state: State) -> "Limits":
        """With those `backed_up` too whom the rings keep below P in this layout."""
        past = state.in_order_of(self.state, _past_ring_works(state, self._rings_in(state)))
        return replace(self, backed_up=self.backed_up | past)

    def hours(self, state: State, consumers: Ints) -> csr_array:
        """`State.hours` of the failures that works on pipes must answer for."""
        rows = state.hours(consumers)
        if (backed := self.state.in_order_of(state, self.backed_up)[consumers]).any():
            ring = self._rings_in(state)
            rows.data[np.repeat(backed, np.diff(rows.indptr)) & ring[rows.indices]] = 0
            rows.eliminate_zeros()
        return rows

    def _rings_in(self, state: State) -> Flags:
        """The rings as they were before any works: a link does not excuse the dead end it backs."""
        on_ring = self.state.segments["on_ring"].to_numpy(bool)
        return state.pipe_ids.isin(self.state.pipe_ids[on_ring])

    def tightened(self, state: State, failing: Flags) -> "Limits | None":
        """With the limits of p₀ = 1 for these consumers of `state`; None if they have them."""
        failing, (risk, downtime) = state.in_order_of(self.state, failing), _norms(state)
        if not (failing & ((self.risk > risk) | (self.downtime > downtime))).any():
            return None
        return replace(
            self,
            needy=self.needy | failing,
            risk=np.where(failing, risk, self.risk),
            downtime=np.where(failing, downtime, self.downtime),
        )


def _all_renewed(state: State) -> Floats:
    """The flows with every pipe relaid that may be."""
    ageing = Ageing(state)
    return np.where(ageing.may_be_relaid_from() <= state.year, ageing.new, ageing.kept(state.year))


def _past_ring_works(state: State, on_ring: Flags) -> Flags:
    """The first category may not cool at all, so every pipe of a large ring counts against it.
    These are the ones whom the ring alone keeps below P with its riskiest stretch relaid or, where
    relaying is not enough, doubled."""
    past = np.zeros(len(state.consumers), dtype=bool)
    if state.network is None or not on_ring.any():
        return past
    kept, renewed = Ageing(state).kept(state.year), _all_renewed(state)
    first = np.flatnonzero(state.network.consumers["category"] == 1)
    if not len(first := first[~state.with_flow(kept)["probability_ok"][first]]):
        return past
    rows, by_relaying = state.hours(first), state.with_flow(renewed)["probability_ok"]
    length_m, limit = state.segments["length_m"].to_numpy(float), _norms(state)[0]
    for consumer, start, stop in zip(first, rows.indptr, rows.indptr[1:], strict=False):
        pipes = rows.indices[start:stop]
        hours = rows.data[start:stop] * on_ring[pipes]
        risk, floor = hours * kept[pipes], hours * renewed[pipes] * by_relaying[consumer]
        order = np.argsort((floor - risk) / np.maximum(length_m[pipes], 1), kind="stable")
        done = length_m[pipes][order].cumsum() <= MOST_RING_WORKS_M
        past[consumer] = np.where(done, floor[order], risk[order]).sum() > limit
    return past


def _norms(state: State) -> tuple[float, float]:
    norms = state.project.settings.norms
    return float(-np.log(norms.network_probability)), 1 / norms.availability - 1


def meets_norms(found: dict[str, Values]) -> Flags:
    return found["probability_ok"] & found["availability_ok"]


@dataclass(frozen=True, eq=False)
class Needs:
    """A row is some consumers' P or K in some year; its cells, in units of its limit, must sum to
    at most 1. A cell is a pipe's `floor` and, unless the pipe is relaid, its `gain` as well.

    consumers: how many each row stands for. of_probability: the row is P's, not K's.
    """

    row: Ints
    pipe: Ints
    hours: Floats
    floor: Floats
    gain: Floats
    consumers: Floats
    of_probability: Flags

    def sums(self, cells: Floats) -> Floats:
        return np.bincount(self.row, cells, len(self.consumers)).astype(float)

    def left(self, relaid: Flags, share: Floats) -> Floats:
        """Each cell after relaying, when a pipe keeps only `share` of its effect."""
        return share[self.pipe] * (self.floor + self.gain * ~relaid[self.pipe])

    def cells(self, row: int) -> slice:
        return slice(self._starts[row], self._starts[row + 1])

    @cached_property
    def _starts(self) -> Ints:
        return np.searchsorted(self.row, np.arange(len(self.consumers) + 1))


def needs_of(state: State, limits: Limits, first_year: int) -> Needs:
    """For the years from `first_year` to the state's own."""
    ageing = Ageing(state)
    years = _Years(ageing, first_year, state.year)
    kept, rows = ageing.kept(state.year), []
    found = state.with_flow(kept)
    risk, backed = found["risk"].copy(), limits.state.in_order_of(state, limits.backed_up)
    if backed.any():
        risk[backed] = limits.hours(state, np.flatnonzero(backed)) @ kept
    for of_probability, matrix, values, allowed in (
        (True, partial(limits.hours, state), risk, limits.risk),
        (False, state.repair_hours, found["downtime"], limits.downtime),
    ):
        limit = limits.state.in_order_of(state, allowed)
        over = np.flatnonzero(values > limit * ROOM)
        alike: Counter[tuple[bytes, bytes]] = Counter()
        for start in range(0, len(over), _ROWS_AT_ONCE):
            chunk = over[start : start + _ROWS_AT_ONCE]
            alike.update(_as_bytes(matrix(chunk), limit[chunk]))
        for (pipe_bytes, hour_bytes), count in alike.items():
            pipes, hours = np.frombuffer(pipe_bytes, np.intp), np.frombuffer(hour_bytes)
            rows += [(pipes, hours, *c, count, of_probability) for c in years.cells(pipes, hours)]
    pipe, hours, floor, gain = (np.concatenate([[], *(r[n] for r in rows)]) for n in range(4))
    row = np.repeat(np.arange(len(rows)), [len(r[0]) for r in rows])
    counts, kind = np.array([r[4] for r in rows], float), np.array([r[5] for r in rows], bool)
    return Needs(row, pipe.astype(np.intp), hours, floor, gain, counts, kind)


def _as_bytes(rows: csr_array, limit: Floats) -> Iterator[tuple[bytes, bytes]]:
    pipes = rows.indices.astype(np.intp)
    hours = rows.data / np.repeat(limit, np.diff(rows.indptr))
    for first, last in zip(rows.indptr, rows.indptr[1:], strict=False):
        yield pipes[first:last].tobytes(), hours[first:last].tobytes()


class _Years:
    """Settled flows never fall with age. So besides the last year, only those can be binding that
    come just before one of the consumer's pipes may be relaid."""

    def __init__(self, ageing: Ageing, first: int, last: int) -> None:
        self._first, self._last = first, last
        self._new, self._ready = ageing.new, ageing.may_be_relaid_from()
        self._kept = {year: ageing.kept(year) for year in range(first, last + 1)}

    def cells(self, pipes: Ints, hours: Floats) -> Iterator[tuple[Floats, Floats]]:
        """The floors and gains of each row that one consumer needs."""
        ready = self._ready[pipes]

        def row(year: int, relaid_by: int) -> tuple[Floats, Floats]:
            kept = np.minimum(hours * self._kept[year][pipes], _WORST_RISK)
            floor = np.where(ready <= relaid_by, np.minimum(hours * self._new[pipes], kept), kept)
            return floor, kept - floor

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
