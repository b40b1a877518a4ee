"""Which ends of the pipes have valves, from `shutoff`, the table of valves and the counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.model.project import Project

# A column of segments that works fill, with the values of `shutoff`.
ADDED_VALVES = "added_valves"


@dataclass(frozen=True, eq=False)
class Valves:
    """Where a system's valves are. The first three arrays have a row for starts and one for ends.

    taken: the valves of the main case.
    known: those of them whose position the data or the method gives; the rest are assumed.
    fewest: those that remain in the cautious case.
    counted: the pipes on which the cautious case keeps one valve more, nearer the source.
    located: the pipes for which the data says where valves are and where there are none.
    """

    taken: Flags
    known: Flags
    fewest: Flags
    counted: Flags
    located: Flags

    def of(self, pipes: Ints, reverse: Flags) -> "Valves":
        """Select these pipes, swapping the start and the end of those marked in `reverse`."""
        ends = (flags[:, pipes] for flags in (self.taken, self.known, self.fewest))
        taken, known, fewest = (np.where(reverse, flags[::-1], flags) for flags in ends)
        return Valves(taken, known, fewest, self.counted[pipes], self.located[pipes])

    def cautious(self, distance_m: Floats) -> Flags:
        """The valves of the cautious case, given each end's distance from the source."""
        start_is_nearer = distance_m[0].round(3) <= distance_m[1].round(3)
        return self.fewest | (self.counted & np.array([start_is_nearer, ~start_is_nearer]))


def valved_ends(shutoff: pd.Series) -> Flags:
    """The ends that a column like `shutoff` names; a blank names none."""
    return np.array([shutoff.isin((end, "both")).to_numpy() for end in ("start", "end")])


def locate_valves(project: Project, pipes: pd.DataFrame, at_source: Flags, zone: Ints) -> Valves:
    """Work out which ends of `pipes` have valves, in the main and the cautious case.

    Ends are in the order `from`, `to`. `at_source` marks those on a source's node, and `zone`
    numbers the normally connected part that each pipe is in.
    """
    reserve, blank = pipes["reserve"].to_numpy(), (pipes["shutoff"] == "").to_numpy()
    added = np.zeros_like(at_source)
    if ADDED_VALVES in pipes:
        added = valved_ends(pipes[ADDED_VALVES])
    known = valved_ends(pipes["shutoff"]) | at_source | reserve | added
    count = pipes["valves"].to_numpy() - added.sum(axis=0)
    if project.valves is not None and len(project.valves):
        at_node, on_pipe = _listed_ends(project.valves, pipes)
        # A pipe's own `shutoff` is more exact than a valve that is only said to be at its node.
        known |= on_pipe | (at_node & blank)
        if project.settings.input.valves_complete:
            nowhere = np.zeros(len(pipes), dtype=bool)
            return Valves(known, known, known, counted=nowhere, located=~nowhere)
        unlisted = blank & ~(on_pipe | at_node).any(axis=0)
        return Valves(known | blank, known, known, unlisted & (count > 0), located=~blank)

    stated = pipes.reindex(columns=["valves_given"])["valves_given"].eq(True).to_numpy()
    has_none = stated & (count == 0) & ~reserve
    # Where no pipe is said to lack valves, a blank means both ends in the cautious case too.
    doubted = blank & np.isin(zone, zone[has_none])
    fewest = known | (blank & ~doubted)
    return Valves(known | blank, known, fewest, doubted & ~has_none, located=~blank)


def _listed_ends(valves: pd.DataFrame, pipes: pd.DataFrame) -> tuple[Flags, Flags]:
    """The ends at the node of a valve that names no pipe, and the ends that a valve names."""
    named = valves["segment"] if "segment" in valves else [""] * len(valves)
    places = set(zip(valves["system"], valves["node"], named, strict=True))
    ids = pipes["id"].tolist()
    at_node, on_pipe = [], []
    for columns in (["system", "from"], ["to_system", "to"]):
        nodes = pipes[columns].to_numpy().tolist()
        at_node.append([(*node, "") in places for node in nodes])
        on_pipe.append([(*node, id) in places for node, id in zip(nodes, ids, strict=True)])
    return np.array(at_node, dtype=bool), np.array(on_pipe, dtype=bool)
