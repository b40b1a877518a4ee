"""One variant of the user's measures, and any works on top of it, in any year."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from reportgen.calc.network import Supply, solve_supply
from reportgen.calc.whatif.measures import apply_measures
from reportgen.calc.whatif.states import State, assess
from reportgen.calc.whatif.works import Work, apply_works
from reportgen.model.project import Project
from reportgen.problems import InputError

_CACHED_SUPPLIES, _CACHED_STATES = 6, 4
_NOT_HYDRAULIC = {
    "consumers": ["backup"],
    "sources": [
        *("reserve_fuel", "reserve_power", "reserve_water", "reserve_pumps"),
        *("tanks_m3", "no_failures"),
    ],
}


class Timeline:
    """Gives the project's state in any year, with measures and works. Ageing changes only ω, so the
    hydraulics is solved once for each layout.
    """

    def __init__(self, base: State, measures: pd.DataFrame | None = None) -> None:
        """`measures` are rows of `variant_measures`."""
        self.base = base
        self._measures = None if measures is None else measures[measures["applied"]]
        self._measured: dict[int, tuple[Project, int]] = {0: (base.project, 0)}
        self._supplies: dict[tuple, Supply] = {}
        self._states: dict[tuple, State] = {}

    def __getstate__(self) -> dict:
        """A copy for another process does without the solved layouts."""
        return vars(self) | {"_supplies": {}, "_states": {}}

    def state(self, year: int, works: Sequence[Work] = (), measures_by: int | None = None) -> State:
        """The state in `year`, with all these works, and with the measures due by `measures_by` or
        else by that year. Undated works count as laid in `year`."""
        key = year, self.measures_due(measures_by or year), tuple(works)
        known = self._states.pop(key, None)
        self._states[key] = known or self._calculated(year, works, measures_by or year)
        if len(self._states) > _CACHED_STATES:
            del self._states[next(iter(self._states))]
        return self._states[key]

    def _calculated(self, year: int, works: Sequence[Work], measures_by: int) -> State:
        project, changes = self._with_measures(measures_by)
        project = apply_works(project, works, year)
        if self.base.network is None:
            project = replace(project, segments=None)
        layout = changes, frozenset(work.key for work in works if work.hydraulic)
        supply = self._supply(project, layout)
        return assess(project, self.base.rules, year, supply and _brought_up_to(project, supply))

    def measures_due(self, year: int) -> int:
        return 0 if self._measures is None else int((self._measures["year"] <= year).sum())

    def _with_measures(self, year: int) -> tuple[Project, int]:
        """The project, and how many of the measures in it are hydraulic."""
        count = self.measures_due(year)
        if count not in self._measured:
            assert self._measures is not None
            done = self._measures.iloc[:count]
            project = apply_measures(self.base.project, done)
            changes = done[done["hydraulic"]]
            try:
                self._supply(project, (len(changes), frozenset()))
            except InputError as error:
                raise _blame_measures(error, changes) from error
            self._measured[count] = project, len(changes)
        return self._measured[count]

    def _supply(self, project: Project, layout: tuple) -> Supply | None:
        if self.base.network is None:
            return None
        if not any(layout):
            return self.base.network.supply
        solved = self._supplies.pop(layout, None)
        self._supplies[layout] = solved or solve_supply(project, self.base.rules)
        if len(self._supplies) > _CACHED_SUPPLIES:
            del self._supplies[next(iter(self._supplies))]
        return self._supplies[layout]


def _brought_up_to(project: Project, supply: Supply) -> Supply:
    """The supply with the project's present backups and reserves. A solved supply remembers the
    consumers and sources as they were then. Backups and reserves built since change no flow, so
    they are copied into it and nothing is solved again."""
    tables = {}
    for name, columns in _NOT_HYDRAULIC.items():
        solved, now = getattr(supply.inventory, name), getattr(project, name)
        if now is not None and len(solved):
            rows = pd.Index(now["id"]).get_indexer(solved["id"])
            own = {column: now[column].array.take(rows, allow_fill=True) for column in columns}
            if changed := {c: new for c, new in own.items() if not new.equals(solved[c].array)}:
                tables[name] = solved.assign(**changed)
    return replace(supply, inventory=replace(supply.inventory, **tables)) if tables else supply


def _blame_measures(error: InputError, changes: pd.DataFrame) -> InputError:
    """Rewords an error of the hydraulics as one in the measures. The base year was sound, so the
    fault lies with the measures."""
    variant = changes["variant"].max()
    when = f"После мероприятий {changes['year'].max():.0f} года"
    when += f" (вариант «{variant}»)" if variant else ""
    return InputError(
        replace(
            problem,
            message=f"{when} сеть не удается рассчитать. {problem.message}",
            advice="Проверьте диаметры, узлы и напоры в таблице «Мероприятия».",
        )
        for problem in error.problems
        if problem.severity == "error"
    )
