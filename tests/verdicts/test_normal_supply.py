"""A pass is conditional if it assumes a supply that the data put in doubt with nothing broken."""

import pytest

import reportgen
from tests.intake.helpers import HEAD, load

TOML = HEAD.replace("horizon_year = 2035\n", "") + '[climate]\nstation = "Емецк"\n'
HOUSES = "name;node;load_gcal_h;category\nДом 1;Близко;0.8;2\nДом 2;Далеко;0.8;2\n"
BOILERS = "source;name;capacity_gcal_h;count\nК;КВа;1;3\n"


def assessed(folder, last_mm=200, **source):
    pipes = "from;to;length_m;diameter_mm;year\nК;Близко;10;200;2015\n"
    pipes += f"Близко;Далеко;200;{last_mm};2015\n"
    source = {"id": "К", "no_failures": "да", "losses_gcal_h": "0.01"} | source
    sources = ";".join(source) + "\n" + ";".join(source.values()) + "\n"
    tables = {"segments": pipes, "consumers": HOUSES, "sources": sources, "boilers": BOILERS}
    return reportgen.assess(load(folder, TOML, **tables))


def needs(results):
    [system] = results.conclusions
    return system.overall, [need.about.kind for need in system.needs]


@pytest.mark.parametrize(("head_m", "doubt"), [("30", "short_head"), ("", "high_head")])
def test_only_the_house_behind_a_pipe_too_narrow_for_its_flow_is_in_doubt(tmp_path, head_m, doubt):
    """0.8 Gcal/h at 95/70 is 32 t/h. In DN 50 that is 4.6 m/s, and 200 m lose some 150 m of head
    in each pipe. In DN 200 they lose about 0.1 m."""
    assert needs(assessed(tmp_path, 200, head_m=head_m)) == ("pass", [])
    narrow = assessed(tmp_path, 50, head_m=head_m)
    assert needs(narrow) == ("conditional", [doubt])
    verdicts = narrow.survey.consumers.set_index("name")["verdict"].to_dict()
    assert verdicts == {"Дом 1": "pass", "Дом 2": "conditional"}


@pytest.mark.parametrize(
    ("hot_water", "is_open", "expected"),
    [
        ("0.8", "", ("conditional", ["hot_water_shed"])),
        ("0.8", "нет", ("pass", [])),
        ("0.8", "да", ("fail", [])),
        ("0.3", "", ("pass", [])),
    ],
)
def test_hot_water_counts_in_the_cautious_case_if_the_system_may_be_open(
    tmp_path, hot_water, is_open, expected
):
    """Two boilers leave 1.99 Gcal/h for 1.6 of heating. Less 0.8 of hot water that is 74 %, under
    the 88 % needed; less 0.3 it is enough."""
    assert needs(assessed(tmp_path, hot_water_gcal_h=hot_water, open_system=is_open)) == expected
