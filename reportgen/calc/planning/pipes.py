"""The works on pipes for one run of years: links, twins, diameters and relaying, in that order."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reportgen.calc.arrays import Flags
from reportgen.calc.planning.emergency import EmergencyRemedy, emergency_remedies
from reportgen.calc.planning.emergency_norm import breaching_pipes
from reportgen.calc.planning.links.search import Linked, choose_links
from reportgen.calc.planning.needs import Limits, judged, meets_norms
from reportgen.calc.planning.pressure import joins_systems, safety_of_link
from reportgen.calc.planning.relaying import Relaying, Selection
from reportgen.calc.planning.repeated import may_be_relaid_from
from reportgen.calc.whatif import State, Timeline, Work, pipe_works
from reportgen.calc.whatif.ageing import Ageing
from reportgen.calc.whatif.works import Kind, outlay_of
from reportgen.problems import BuildError, InputError

_TWIN_ROUNDS = _TIGHTENINGS = 2
# After diameters change, links are tested for removal. Their number is this effort divided by the
# number of segments.
_RECHECKED_SEGMENTS = 10_000


@dataclass(frozen=True, eq=False)
class Phase:
    """The works on pipes for one run of years.

    works: they bring `limits.state` to the norms. Each has the earliest year that it may take.
    layout: the state with all of them built except the relaying.
    bound: a lower bound on the cost of relaying, given the other works.
    backed: for each link, the pipes whose failures it eases.
    """

    limits: Limits
    layout: State
    works: list[Work]
    bound: float = 0.0
    backed: dict[str, list[str]] = field(default_factory=dict)
    remedies: Sequence[EmergencyRemedy] = ()
    links_considered: bool = True
    complete: bool = True


class PipePlanner:
    """Chooses the works on pipes for a run of years. It treats `done`, and the user's measures of
    any year, as already built.
    """

    def __init__(self, timeline: Timeline, done: Sequence[Work], years: range) -> None:
        self._timeline, self._done, self._years = timeline, list(done), years
        self._limits = Limits.of(self._state([]))
        self.start = Relaying(self._limits.state, self._limits, years[0])
        self._prices = timeline.base.project.prices

    def given(self, links: list[Work], layout: Relaying, relaid: Flags, doubled: Flags) -> Phase:
        """Build a `Phase` from works that were chosen elsewhere. `layout` includes the links."""
        state = layout.state
        works = self._dated(links) + self._works("twin", state, doubled)
        relaying = self._works("relay", state, relaid)
        return Phase(self._limits, self._state(works), self._marked(works, state) + relaying)

    def relaying_alone(self) -> Phase:
        """The cheapest relaying for every consumer whom it can bring to the norm."""
        selection = self.start.select(twins=False, thorough=True)
        works = self._works("relay", self.start.state, selection.relaid)
        return Phase(self._limits, self.start.state, works, selection.bound)

    def least_cost(self, emergency: bool) -> Phase:
        """The cheapest links, twins and relaying found. `emergency`: mend today's breaches of a
        binding emergency norm too."""
        links = Linked([], {}, considered=True, complete=True)
        if len(self.start.needs.row):
            links = choose_links(self.start, self.build, self._mend)
        works, relaying, selection = self._completed(self._dated(links.works))
        # A link may have been chosen together with larger pipes, so those are never left out.
        tolerated = set() if emergency else breaching_pipes(self.start.state)
        remedies = emergency_remedies(relaying.state, binding_only=True, tolerated=tolerated)
        if larger := [work for remedy in remedies for work in remedy.works]:
            works, relaying, selection = self._completed(self._merged(works, larger))
            works, relaying, selection = self._without_idle_links(works, relaying, selection)
        works = self._marked(works, relaying.state)
        works += self._works("relay", relaying.state, selection.relaid)
        return Phase(
            *(self._limits, relaying.state, works, selection.bound),
            *(links.backed, remedies, links.considered, links.complete),
        )

    def _state(self, works: list[Work]) -> State:
        horizon = self._timeline.base.project.settings.horizon_year
        return self._timeline.state(self._years[-1], self._done + works, measures_by=horizon)

    def build(self, works: list[Work]) -> Relaying | None:
        """The layout with these works. None when the network cannot be solved with these works, or
        a link would be unsafe."""
        if not works:
            return self.start
        try:
            state = self._state(self._dated(works))
            if any(safety_of_link(state, w.pipe_id) == "unsafe" for w in works if w.kind == "link"):
                return None
            return Relaying(state, self._limits, self._years[0])
        except (InputError, BuildError):
            return None

    @staticmethod
    def _marked(works: list[Work], state: State) -> list[Work]:
        """These works, with a mark on each link between systems whose pressures the data does not
        give."""

        def is_unchecked(link: Work) -> bool:
            return (
                joins_systems(state, link.pipe_id)
                and safety_of_link(state, link.pipe_id) == "unknown"
            )

        return [replace(w, unchecked=is_unchecked(w)) if w.kind == "link" else w for w in works]

    def _mend(self, links: list[Work], state: State) -> tuple[Relaying, float] | None:
        remedies = emergency_remedies(state, True, breaching_pipes(self.start.state), quick=True)
        if any(remedy.left for remedy in remedies):
            return None
        works = self._merged(links, [work for remedy in remedies for work in remedy.works])
        built = self.build(works)
        return (
            (built, outlay_of(works, self._prices) - outlay_of(links, self._prices))
            if built
            else None
        )

    def _dated(self, works: list[Work]) -> list[Work]:
        """These works with their earliest years. A pipe that the user's measure lays cannot be
        doubled or enlarged before it is there."""
        first = self._years[0]
        return [replace(work, year=work.year or max(first, work.laid or 0)) for work in works]

    def _works(self, kind: Kind, state: State, pipes: Flags) -> list[Work]:
        if kind != "relay":
            return self._dated(pipe_works(kind, state.segments[pipes], self._prices))
        years = np.maximum(may_be_relaid_from(state)[pipes], self._years[0]).tolist()
        return pipe_works(kind, state.segments[pipes], self._prices, years)

    def _merged(self, works: list[Work], larger: list[Work]) -> list[Work]:
        """Adds the works for the emergency norm. A new line that must be wider is simply built
        so."""
        lines = {work.pipe_id: work for work in works}
        for wider in larger:
            if (line := lines.get(wider.pipe_id)) is not None:
                lines[line.pipe_id] = replace(
                    line,
                    diameter_mm=wider.diameter_mm,
                    old_diameter_mm=wider.old_diameter_mm,
                    cost_rub=max(line.cost_rub or 0, wider.cost_rub or 0) or None,
                )
        return self._dated([*lines.values(), *(w for w in larger if w.pipe_id not in lines)])

    def _completed(self, works: list[Work]) -> tuple[list[Work], Relaying, Selection]:
        """Adds twins and relaying. Works raise p₀, which can fail a consumer that passed only
        thanks to a low p₀; the choice is then repeated with that consumer included."""
        for _ in range(_TIGHTENINGS):
            found = _, relaying, selection = self._with_twins(works)
            state, ageing = relaying.state, Ageing(relaying.state)
            flow = np.where(selection.relaid, ageing.new, ageing.without_relaying(state.year))
            limits = self._limits.tightened(state, ~meets_norms(judged(state, flow)))
            if limits is None:
                break
            self._limits = limits
            self.start = Relaying(limits.state, limits, self._years[0])
        return found

    def _with_twins(self, works: list[Work]) -> tuple[list[Work], Relaying, Selection]:
        relaying = self.start
        if works:
            state = self._state(works)
            relaying = Relaying(state, self._limits, self._years[0])
        for _ in range(_TWIN_ROUNDS):
            selection = relaying.select(thorough=True)
            if not selection.doubled.any():
                return works, relaying, selection
            more = works + self._works("twin", relaying.state, selection.doubled)
            if (built := self.build(more)) is None:
                break
            carried = built.carried_over(relaying, selection)
            if carried.hopeless <= selection.hopeless:
                return more, built, carried
            if built.select(twins=False).hopeless > relaying.select(twins=False).hopeless:
                break
            works, relaying = more, built
        return works, relaying, relaying.select(twins=False, thorough=True)

    def _without_idle_links(
        self, works: list[Work], relaying: Relaying, selection: Selection
    ) -> tuple[list[Work], Relaying, Selection]:
        """Drops the links that the works for the emergency norm have made needless. Larger pipes
        are new pipes too, and may leave a link with nothing to do."""
        links = [work for work in works if work.kind == "link"]
        for link in links[: _RECHECKED_SEGMENTS // len(relaying.cost)]:
            fewer = [work for work in works if work is not link]
            built = self.build(fewer)
            if built and breaching_pipes(built.state) <= breaching_pipes(relaying.state):
                carried = built.carried_over(relaying, selection)
                if carried.hopeless <= selection.hopeless:
                    works, relaying, selection = fewer, built, carried
        return works, relaying, selection
