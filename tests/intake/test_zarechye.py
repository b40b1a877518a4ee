"""A fictional district in its owners' own forms is read as the network it was made from."""

from collections import Counter

import pytest

import reportgen
from reportgen.intake.review import review
from tests.intake import zarechye
from tests.intake.helpers import TOML, values


@pytest.fixture(scope="module")
def district(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zarechye")
    systems = zarechye.write(folder)
    (folder / "project.toml").write_text(f"{TOML}[input]\ndash_is_zero = true\n", "utf-8")
    project = reportgen.load(folder)
    system_of = dict(values(project.sources, "name", "system"))
    return project, {system_of[true["name"]]: true for true in systems}, folder


def own(table, system):
    return table[table["system"] == system]


def test_every_pipe_is_read(district):
    project, systems, _ = district
    for system, true in systems.items():
        read = own(project.segments, system)
        assert values(read, "from", "to", "length_m", "diameter_mm", "year", "laying") == [
            [p["start"], p["end"], p["length"], p["bore"], p["year"], laying]
            for p in (true["pipes"] if true["network"] else ())
            for laying in ["overground" if p["above"] else "channel"]
        ]


def test_lengths_by_diameter_are_the_totals(district):
    project, systems, _ = district
    for system, true in systems.items():
        expected = Counter()
        for pipe in () if true["network"] else true["pipes"]:
            expected[pipe["bore"], pipe["year"]] += pipe["length"]
        read = own(project.totals, system).groupby(["diameter_mm", "year"])["length_m"].sum()
        assert read.to_dict() == pytest.approx(dict(expected))


def test_every_consumer_stands_on_its_own_branch(district):
    project, systems, _ = district
    for system, true in systems.items():
        branches = true["pipes"][1::2]
        assert values(own(project.consumers, system), "name", "load_gcal_h", "node") == [
            [consumer["name"], consumer["load"], branch["end"] * true["network"]]
            for consumer, branch in zip(true["consumers"], branches, strict=True)
        ]


def test_every_failure_is_counted_in_its_year(district):
    project, systems, _ = district
    for system, true in systems.items():
        log = own(project.failures, system)
        years = log["year"].fillna(log["date"].dt.year)
        counts = log["count"].fillna(1)
        assert [counts[years == year].sum() for year in zarechye.YEARS] == true["failures"]


def test_sources_keep_their_owners_and_a_title_is_no_part_of_the_header(district):
    project, systems, folder = district
    assert values(project.sources, "settlement", "operator", "net_capacity_gcal_h") == [
        [true["place"], true["operator"], round(true["capacity"] * 0.9, 2)]
        for true in systems.values()
    ]
    [consumers] = (sheet for sheet in review(folder).sheets if sheet.kind == "consumers")
    assert consumers.header_rows == (2, 3)
