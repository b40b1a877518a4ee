"""Step 4: the works that the user is trying, and what they would change."""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from reportgen.calc.arrays import Floats
from reportgen.calc.planning.links.candidates import DETOUR
from reportgen.calc.verdicts import take_survey, with_verdicts
from reportgen.calc.whatif import State, Work, link_work, pipe_works, what_if
from reportgen.calc.whatif.works import priced
from reportgen.chapter import russian
from reportgen.common.ordering import natural_key
from reportgen.page.caveats import at_true_ages, below_norms
from reportgen.page.files import write_whole
from reportgen.page.messages import Refusal
from reportgen.page.results import Overview

_VISIBLE_GAIN = 1e-5


class Link(BaseModel):
    start: tuple[str, str]
    end: tuple[str, str]
    length_m: float = Field(ge=1, le=50_000)
    diameter_mm: float = Field(ge=15, le=1600)


class NewValve(BaseModel, frozen=True):
    """A valve to add on `segment`, at its end at `node`."""

    segment: str
    node: str


class Draft(BaseModel):
    """The works being tried. They refer to objects by name, so the draft stays valid when the data
    changes."""

    relaid: list[str] = []
    links: list[Link] = []
    valves: list[NewValve] = []

    @classmethod
    def given(cls, content: Any) -> "Draft":
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            raise Refusal(
                "Длина перемычки должна быть от 1 до 50 000 м, диаметр – от 15 до 1600 мм."
            ) from error

    @classmethod
    def stored(cls, file: Path, overview: Overview) -> "Draft":
        try:
            return cls.model_validate(json.loads(file.read_bytes())).within(overview)
        except (OSError, ValueError):
            return cls()

    def store(self, file: Path) -> None:
        if self.relaid or self.links or self.valves:
            write_whole(file, self.model_dump_json().encode())
        else:
            file.unlink(missing_ok=True)

    def within(self, overview: Overview) -> "Draft":
        """The draft without duplicates and without works on objects that the network does not
        have."""
        links = {frozenset((link.start, link.end)): link for link in self.links}
        return Draft(
            relaid=[id for id in dict.fromkeys(self.relaid) if id in overview.pipe_at],
            links=[own for ends, own in links.items() if len(ends & overview.node_at.keys()) == 2],
            valves=[
                own
                for own in dict.fromkeys(self.valves)
                if own.node in _ends(overview, own.segment)
            ],
        )

    def works(self, overview: Overview) -> list[Work]:
        prices = overview.results.project.prices
        pipes = overview.pipes.iloc[[overview.pipe_at[id] for id in self.relaid]]
        links = [link_work(k.start, k.end, k.length_m, k.diameter_mm, prices) for k in self.links]
        valves = [_valve_work(overview, valve) for valve in self.valves]
        return (pipe_works("relay", pipes, prices) if self.relaid else []) + links + valves


def _ends(overview: Overview, segment: str) -> list[str]:
    """The names of a pipe's nodes; none if it is not on the scheme."""
    at = overview.pipe_at.get(segment)
    ends = () if at is None else overview.view["pipes"][at].get("ends", ())
    return [overview.view["nodes"][node]["key"][1] for node in ends]


def _valve_work(overview: Overview, valve: NewValve) -> Work:
    system = overview.pipes["system"].iat[overview.pipe_at[valve.segment]]
    work = Work("valves", system=system, segment=valve.segment, start=valve.node, amount=1)
    return priced(work, overview.results.project)


def proposed_link(overview: Overview, start: int, end: int) -> dict[str, Any]:
    """Starting values for a new link: the length of the planner's route, and a diameter that both
    ends can feed."""
    layout, nodes = overview.layout, list(overview.node_at)
    assert layout is not None
    near, far = nodes[start], nodes[end]
    straight_m = abs(layout.positions[near] - layout.positions[far])
    pipes = overview.view["pipes"]
    widest = [
        max((pipe["diameter"] for pipe in pipes if at in pipe.get("ends", ())), default=0)
        for at in (start, end)
    ]
    return {
        "start": near,
        "end": far,
        "length_m": None if {near, far} & layout.sketched else math.ceil(DETOUR * straight_m) or 1,
        "diameter_mm": min(widest) or max(widest),
    }


def try_out(overview: Overview, draft: Draft) -> dict[str, Any]:
    """Reassess the base year with the draft's works built. Houses keep their order in `view`."""
    before, works = overview.results, draft.works(overview)
    if not works:
        return {}
    outcome = what_if(overview.state, works)
    state, project = outcome.state, outcome.state.project
    network = state.network and with_verdicts(project, state.network)
    paths = state.paths and with_verdicts(project, state.paths)
    survey = take_survey(project, before.rules, network, paths)
    # A link between systems renumbers them, and with them the consumers.
    keys = [
        list(zip(s.consumers["basis"] == "paths", s.consumers["id"], strict=True))
        for s in (before.survey, survey)
    ]
    row_of = {key: row for row, key in enumerate(keys[1])}
    old, new = before.survey.consumers, survey.consumers.iloc[[row_of[key] for key in keys[0]]]
    gains = np.where(old["bound"], 0, new["probability"].to_numpy() - old["probability"].to_numpy())
    provided = cache(overview.wording.provided)
    show, length_m = overview.wording.filters["P"], sum(work.length_m or 0 for work in works)
    return {
        "verdicts": new["verdict"].tolist(),
        "conditions": {
            at: provided(tuple(new["depends_on"].iat[at]))
            for at in np.flatnonzero(new["verdict"] == "conditional").tolist()
        },
        "most_helped": _most_helped(gains),
        "probabilities": {
            at: [show(was), show(now)]
            for at, (was, now) in enumerate(
                zip(old["probability"], new["probability"], strict=True)
            )
            if abs(was - now) > 0 and not old["bound"].iat[at]
        },
        "lowest": [show(one["probability"][~one["bound"]].min()) for one in (old, new)],
        "emergency": _emergency(overview.state, state),
        "at_true_ages": (aged := overview.caveats.aged)
        and [int(below_norms(one).sum()) for one in (aged, at_true_ages(state))],
        "cost": "" if outcome.cost_rub is None else russian.money(outcome.cost_rub),
        "unpriced": _unpriced(works),
        "length": f"{russian.number(length_m)} м" if length_m else "",
    }


def _unpriced(works: list[Work]) -> str:
    """Say in Russian which prices these works lack; "" if none."""
    missing = (
        "нет цены задвижек в таблице «Цены работ»"
        if work.kind == "valves"
        else "нет таблицы «Цены»"
        for work in works
        if work.cost_rub is None
    )
    return " и ".join(dict.fromkeys(missing))


def _most_helped(gains: Floats) -> int | None:
    return int(np.nanargmax(gains)) if (gains >= _VISIBLE_GAIN).any() else None


def _emergency(before: State, after: State) -> dict[str, Any]:
    """Pipes whose failure leaves less than the emergency norm.

    A link can add to them: the norm applies only to a pipe that can be bypassed.
    """
    was, now = (
        set(state.segments["id"][~state.segments["emergency_ok"].to_numpy(bool)])
        for state in (before, after)
    )
    return {
        "counts": [len(was), len(now)],
        "broken": sorted(now - was, key=natural_key),
        "mended": sorted(was - now, key=natural_key),
    }
