"""Form П18.1 of order No. 212: failures by kind of network and by period."""

from dataclasses import dataclass

import pandas as pd

from reportgen.calc.statistics.log import Observed
from reportgen.calc.statistics.tables import by_role
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project

_PERIODS = ("all", "season", "tests")


@dataclass(frozen=True)
class Line:
    role: str
    period: str
    by_year: list[float]


@dataclass(frozen=True)
class Form:
    """`lines` are the prescribed ones, but for the kinds of pipe that the system surely lacks.

    split: some failure has a line besides the total.
    """

    system: str
    operator: str
    lines: list[Line]
    split: bool


def form(observed: Observed, system: str, operator: str) -> Form:
    table, roles = by_role(observed), set(observed.pipes["role"])
    rates = table.set_index(["role", "period"])["by_year"].to_dict()
    kinds = [role for role in ("main", "distribution") if roles & {role, ""}]
    keys = [(role, period) for role in kinds for period in _PERIODS]
    keys += [("hot_water", "all")] * ("hot_water" in roles) + [("all", "all")]
    unknown = [float("nan")] * len(observed.years)
    return Form(
        system,
        operator,
        [Line(*key, rates.get(key, unknown)) for key in keys],
        split=bool(table["failures"][table["role"].isin(roles - {""})].any()),
    )


def system_forms(observed: Observed, operators: dict[str, str]) -> list[Form]:
    """Build form П18.1 for each system in which it shows more than one total."""
    failed = sorted(set(observed.rated["system"]).intersection(observed.covered), key=natural_key)
    with_roles = set(observed.pipes["system"][observed.pipes["role"] != ""])
    forms = (
        form(observed.of_system(name), name, operators.get(name, ""))
        for name in failed
        if name in with_roles
    )
    return [one for one in forms if one.split]


def system_operators(project: Project) -> dict[str, str]:
    """The ЕТО of each system that names one. On paths a source stands for its system."""
    if project.sources is None:
        return {}
    named = project.sources[project.sources["operator"] != ""]
    named = pd.concat([named, named.assign(system=named["id"])])
    return {
        str(system): ", ".join(sorted(set(own)))
        for system, own in named.groupby("system")["operator"]
    }
