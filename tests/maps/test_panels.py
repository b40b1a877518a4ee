from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from benchmarks.networks import generate_project
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.figures.canvas import house_style
from reportgen.chapter.maps import WorkMark
from tests.maps.test_drawing import assert_legible, words

PROJECT = generate_project(120, systems=10)


def maps_of(nodes, failing="7", settlements=""):
    def indexed(table):
        return table.assign(system_index=table["system"].astype(int) - 1)

    consumers = indexed(PROJECT.consumers)
    verdicts = np.where(consumers["system"] == failing, "fail", "pass")
    network = SimpleNamespace(
        segments=indexed(PROJECT.segments),
        sources=indexed(PROJECT.sources).assign(settlement=settlements),
        consumers=consumers.assign(verdict=verdicts, probability=0.9),
        systems=pd.DataFrame({"name": [f"Система {n}" for n in range(1, 11)]}),
        stations=pd.DataFrame(columns=["system_index", "system", "node", "name"]),
    )
    return Maps(network, nodes)


def drawn(drawing):
    with house_style():
        figure = drawing._draw(*drawing._arguments)
        assert_legible(figure)
    return words(figure)


def spread(factor):
    nodes = PROJECT.nodes
    centres = nodes.groupby("system")[["x", "y"]].transform("mean")
    return nodes.assign(**(nodes[["x", "y"]] + (factor - 1) * centres))


@pytest.mark.parametrize(
    ("nodes", "panelled"), [(spread(1), False), (spread(30), True), (spread(0), True), (None, True)]
)
def test_only_the_systems_of_one_town_share_a_map(nodes, panelled):
    assert maps_of(nodes).panelled == panelled


def test_villages_get_titled_panels_with_the_worst_first():
    maps = maps_of(PROJECT.nodes, settlements=[f"с. {letter}" for letter in "АБВГДЕЖЗИК"])
    assert maps.overview_systems[0] == "Система 7"
    assert len(maps.overview_systems) == 8
    failing = PROJECT.consumers["name"][PROJECT.consumers["system"] == "7"]
    assert {"с. Ж, Система 7", *failing} <= drawn(maps.zones())


def test_works_with_no_place_on_the_network_are_left_off_the_map():
    maps, pipe = maps_of(None), PROJECT.segments["id"].iloc[-1]
    unknown = [WorkMark("1", "relay", ("нет",)), WorkMark("2", "source", source="нет")]
    assert maps.works(unknown) is None
    found = drawn(maps.works([*unknown, WorkMark("3", "relay", (pipe,))]))
    assert {"3", "Система 10"} <= found
    assert not {"1", "2"} & found
