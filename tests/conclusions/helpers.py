"""Conclusions without the scenarios and the programme."""

from reportgen.calc.categories import with_social_as_first
from reportgen.calc.conclusions import judge_project
from reportgen.calc.network import assess_network, solve_supply
from reportgen.calc.rules import stated_rules
from tests.factories import project_of
from tests.network.networks import house, pipe

RESERVES = dict.fromkeys(["reserve_fuel", "reserve_power", "reserve_water", "reserve_pumps"], True)


def judged(project):
    project = with_social_as_first(project)
    rules, network = stated_rules(project), None
    if project.segments is not None:
        year = project.settings.base_year
        network = assess_network(project, rules, year, solve_supply(project, rules))
    return judge_project(project, rules, network, None)


def village(source=None, settings=None, **tables):
    """A system that meets every norm: 100 m of young pipe, and three boilers for one's load."""
    own = {
        "segments": [pipe("S", "A", id="1", length_m=100, year=2015)],
        "consumers": [house("A", 1.0, id="Дом", category=2)],
        "sources": [{"id": "S", "losses_gcal_h": 0, "no_failures": True} | (source or {})],
        "boilers": [{"source": "S", "capacity_gcal_h": 1.0, "count": 3}],
    }
    return judged(project_of(settings, **own | tables))


def kinds(conclusion):
    return [need.about.kind for need in conclusion.needs]
