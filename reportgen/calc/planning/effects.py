"""Which consumers each work of the first queue serves, and how it changes their P or K."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.calc.arrays import Flags, known
from reportgen.calc.planning.needs import has_backup, meets_norms, settled
from reportgen.calc.planning.programme import Programme
from reportgen.calc.whatif import State, Work


def with_effects(programme: Programme, works: Sequence[Work]) -> list[Work]:
    """Fill in `served`, `served_gcal_h`, `before` and `after`, and record the consumers in
    `programme.served`. Works at sources, backups and works for the emergency norm already have
    these fields.
    """
    if programme.timeline is None or all(
        work.source or work.cause == "emergency" for work in works
    ):
        return list(works)
    alone, final = programme.alone, programme.at_horizon(works)
    reached = final.in_order_of(alone, meets_norms(settled(final)))
    backed = final.in_order_of(alone, has_backup(final))
    failing = ~meets_norms(settled(alone)) & ~backed
    load = alone.consumers["load_gcal_h"].to_numpy(float)
    values = {
        cause: (alone.consumers[cause].to_numpy(), final.in_order_of(alone, final.consumers[cause]))
        for cause in ("probability", "availability")
    }

    def described(work: Work) -> Work:
        if work.source or work.consumer or work.cause == "emergency":
            return work
        if work.key in programme.served:
            served = alone.keys.isin(programme.served[work.key])
        elif work.cause == "category":
            served = _in_reach(work, alone) & ~alone.consumers["category_ok"].to_numpy(bool)
        else:
            served = _in_reach(work, alone) & failing
        # Count only those who reach the norm in the end, if there are any.
        served = served & reached if (served & reached).any() else served
        if not served.any():
            return work
        programme.served[work.key] = alone.keys[served]
        work = replace(work, served=int(served.sum()), served_gcal_h=known(load[served].sum()))
        if work.cause not in values:
            return work
        before, after = (float(own[served].min()) for own in values[work.cause])
        return replace(work, before=before, after=after)

    return [described(work) for work in works]


def _in_reach(work: Work, state: State) -> Flags:
    """The consumers whom the failures of this work's pipes or station disturb."""
    everyone = np.arange(len(state.consumers))
    if not work.station:
        return disturbed_by(state, state.pipe_ids.isin(work.segments or [work.segment]))
    assert state.network is not None
    stations, hours = state.network.stations, state.network.station_effects.hours
    if hours is None:
        return everyone < 0
    return np.isin(
        everyone, np.flatnonzero(hours.risk((stations["id"] == work.station).to_numpy(float)))
    )


def disturbed_by(state: State, pipes: Flags) -> Flags:
    """The consumers whom the failure of any of these pipes disturbs."""
    return state.with_flow(pipes.astype(float))["downtime"] > state.station_sums[1] + 1e-9
