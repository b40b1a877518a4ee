"""When each work on pipes is needed, and how much it does for its cost."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csc_array, csr_array, vstack

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.planning.needs import BARRED_SHARE
from reportgen.calc.planning.pipes import Phase
from reportgen.calc.planning.twins import twin_places
from reportgen.calc.whatif import State, Work
from reportgen.calc.whatif.ageing import Ageing
from reportgen.calc.whatif.prices import has_prices

# Risks are subtracted from one another here, and uncapped flows would swamp the rest.
_WORST_FLOW = 1e3
_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class Timed:
    """A work with the year by which it is needed.

    due: the first year in which some norm fails without it.
    due_for_sound: the same, counting only consumers who meet the norms today.
    served: the keys of the consumers that it helps.
    """

    work: Work
    due: int
    due_for_sound: int
    served: pd.Index


class Progress:
    """The needy consumers' risks, in units of their limits, while a phase is partly built.

    Each pipe's effect changes at once when the work that it depends on is done: its twin, its
    enlargement, or the link that backs it. That is exact with none and with all of the works.
    """

    def __init__(self, phase: Phase) -> None:
        self._phase, self._start = phase, phase.limits.state
        self._ageing = Ageing(self._start)
        limits, found = (
            phase.limits,
            self._start.with_flow(self._ageing.without_relaying(self._start.year)),
        )
        self._of_p = np.flatnonzero(limits.needy)
        self._of_k = np.flatnonzero(limits.needy & (found["downtime"] > limits.downtime))
        self._consumer = np.append(self._of_p, self._of_k)
        # No work is timed for, or credited with, a limit that stations keep out of reach.
        self._barred = [
            phase.layout.in_order_of(self._start, x) for x in limits.barred(phase.layout)
        ]
        self._before, self._after = self._rows(self._start), self._rows(phase.layout)
        self._pipe = self._start.pipe_ids.get_indexer([work.segment for work in phase.works])
        self._owner = self._owners()
        self._priced = has_prices(self._start.project.prices)

    def timed(self, years: range) -> list[Timed]:
        """Find each work's due year. Sort by risk removed per cost, then from the
        source outward.
        """
        works = self._phase.works
        risk, effect = self._effects(years[-1])
        excess = np.maximum(risk - 1, 0)[effect.indices]
        column = np.repeat(np.arange(len(works)), np.diff(effect.indptr))
        use = np.bincount(column, np.clip(effect.data, 0, excess), len(works))
        # Round to float32, so that rounding errors, which vary by platform, do not break ties.
        worth = (use / np.maximum(self._costs(), 1e-6)).astype(np.float32)
        place = np.where(self._pipe >= 0, twin_places(self._start)[self._pipe], np.nan)
        order = np.lexsort((place, -worth))
        effects = [self._effects(year) for year in years]
        sound = effects[0][0] <= 1
        due = self._due(years, effects, order, np.ones(len(risk), dtype=bool))
        for_sound = self._due(years, effects, order, sound)
        timed = []
        for index in order.tolist():
            cells = slice(effect.indptr[index], effect.indptr[index + 1])
            rows = effect.indices[cells][(effect.data[cells] > _SLACK) & (excess[cells] > 0)]
            work = works[index]
            if work.cause == "probability" and len(rows) and rows.min() >= len(self._of_p):
                work = replace(work, cause="availability")
            served = self._start.keys[np.unique(self._consumer[rows])]
            timed.append(Timed(work, int(due[index]), int(for_sound[index]), served))
        return timed

    def curve(self) -> pd.DataFrame:
        """A table of the money `spent` and the consumers `complying` after each work in turn."""
        risk, effect = self._effects(self._start.year)
        complying = []
        for index in range(len(self._phase.works) + 1):
            failing = np.unique(self._consumer[risk > 1 + _SLACK])
            complying.append(len(self._start.keys) - len(failing))
            cells = (
                slice(*effect.indptr[index : index + 2]) if index < effect.shape[1] else slice(0)
            )
            risk[effect.indices[cells]] -= effect.data[cells]
        return pd.DataFrame({"spent": np.cumsum([0, *self._costs()]), "complying": complying})

    def _costs(self) -> Floats:
        works = self._phase.works
        return np.array([(w.cost_rub or 0) if self._priced else w.material_m2 for w in works])

    def _rows(self, state: State) -> csr_array:
        limits, blocks = self._phase.limits, []
        for consumers, rows, limit in zip(
            (self._of_p, self._of_k),
            (state.hours, state.repair_hours),
            np.where(self._barred, np.inf, limits.for_pipes(self._start)),
            strict=True,
        ):
            own = state.keys.get_indexer(self._start.keys[consumers])
            block = rows(np.sort(own))[np.argsort(np.argsort(own))]
            block.data /= np.repeat(limit[consumers], np.diff(block.indptr))
            blocks.append(block)
        return csr_array(vstack(blocks))[:, state.pipe_ids.get_indexer(self._start.pipe_ids)]

    def _owners(self) -> Ints:
        """For each pipe, the work that changes its effect; −1 for none."""
        phase, ids = self._phase, self._start.pipe_ids
        system = phase.layout.segments["system_index"].to_numpy()
        system_of = dict(zip(phase.layout.pipe_ids, system.tolist(), strict=True))
        lines = [(n, work) for n, work in enumerate(phase.works) if work.kind != "relay"]
        # Credit any other change to a link or an enlargement in the system, or else to a twin.
        lines.sort(key=lambda line: line[1].kind != "twin")
        by_system = {system_of.get(work.pipe_id): n for n, work in lines}
        owner = np.array([by_system.get(system_of[id], -1) for id in ids], dtype=np.intp)
        for n, work in lines:
            owner[ids.get_indexer(phase.backed.get(work.pipe_id, []))] = n
        for n, _ in lines:
            if self._pipe[n] >= 0:
                owner[self._pipe[n]] = n
        return owner

    def _effects(self, year: int) -> tuple[Floats, csc_array]:
        """Return each row's risk in `year` with nothing built, and each work's reduction of it."""
        works, as_is = (
            self._phase.works,
            np.minimum(self._ageing.without_relaying(year), _WORST_FLOW),
        )
        renewing = [
            n for n, w in enumerate(works) if w.kind in ("relay", "enlarge") and self._pipe[n] >= 0
        ]
        pipes, laid = self._pipe[renewing], np.full(len(as_is), year)
        laid[pipes] = [works[n].year for n in renewing]
        renewed = (as_is - self._ageing.relaid(year, laid))[pipes]
        shape, owned = (len(as_is), len(works)), np.flatnonzero(self._owner >= 0)
        by_owner = csr_array((as_is[owned], (owned, self._owner[owned])), shape=shape)
        by_renewal = csr_array((renewed, (pipes, np.array(renewing, np.intp))), shape=shape)
        effect = self._before @ by_owner + self._after @ (by_renewal - by_owner)
        barred = np.append(self._barred[0][self._of_p], self._barred[1][self._of_k])
        return self._before @ as_is + BARRED_SHARE * barred, csc_array(effect)

    def _due(
        self, years: range, effects: list[tuple[Floats, csc_array]], order: Ints, counted: Flags
    ) -> Ints:
        """Find each work's due year. In every year, postpone the works that the `counted` rows can
        do without, the least useful first.
        """
        earliest = np.array([work.year for work in self._phase.works])
        due = np.full(len(earliest), years[-1] + 1)
        for year, (risk, effect) in zip(years, effects, strict=True):
            possible = earliest <= year
            room = np.where(counted, np.maximum(1 - risk + effect @ possible, 0), np.inf) + _SLACK
            for index in order[::-1][(possible & (due > year))[order[::-1]]].tolist():
                cells = slice(effect.indptr[index], effect.indptr[index + 1])
                rows, gain = effect.indices[cells], effect.data[cells]
                if (gain <= room[rows]).all():
                    room[rows] -= gain
                else:
                    due[index] = year
        return due
