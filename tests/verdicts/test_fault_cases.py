"""The projects of cases/faults/verdicts that are about consumers give their README's answers."""

import json
from dataclasses import replace

import pytest

import reportgen
from reportgen.writers.results_json import write_json
from tests.assessing import chapter_in, results_of
from tests.chapter.reading import text_of
from tests.factories import CASES
from tests.verdicts.helpers import consumers_of


def load(case):
    return reportgen.load(CASES / "faults" / "verdicts" / case)


def built(case):
    folder = CASES / "faults" / "verdicts" / case
    return results_of(folder), chapter_in(folder)


def stored(case, folder):
    write_json(built(case)[0], folder / "results.json")
    return json.loads((folder / "results.json").read_text("utf-8"))


def test_logged_interruptions_over_54_hours_are_reported():
    results, chapter = built("54h-against-log")
    assert "3 перерыва дольше 54 ч" in text_of(chapter, "checks")
    assert "перерывы дольше 54 ч, записанные в журнале" in text_of(chapter, "conclusions")
    assert "По расчетному времени восстановления" in text_of(chapter, "checks")
    assert results.survey.consumers["depends_on"].tolist() == [
        ("log_repairs", "logged_long_repair")
    ]


@pytest.mark.parametrize("case", ["backup-source-unlimited", "backup-source-unlimited/twin"])
def test_a_reserve_source_gives_no_more_than_its_boilers(case):
    hospital = consumers_of(load(case)).loc["Больница"]
    assert hospital["min_supply"] == pytest.approx(0.5 / 10)
    assert hospital["probability"] == pytest.approx(0.77968, abs=5e-6)
    assert (hospital["category_ok"], hospital["verdict"]) == (False, "fail")


def test_a_reserve_source_of_unknown_capacity_gives_a_conditional_pass():
    project = replace(load("backup-source-unlimited"), boilers=None)
    hospital = consumers_of(project).loc["Больница"]
    assert hospital["probability"] == 1
    assert (hospital["verdict"], hospital["depends_on"]) == ("conditional", ("unknown_capacity",))


def test_a_ring_through_a_shared_name_gives_conditional_passes(tmp_path):
    houses = stored("duplicate-consumer-names", tmp_path)["consumers"]
    assert [house.get("depends_on") for house in houses] == [["suspect_ring"]] * 2
    assert [house["label"] for house in houses] == ["ж/д, Лесная, 1", "ж/д, Лесная, 2"]
    conclusions = text_of(built("duplicate-consumer-names")[1], "conclusions")
    assert "нормативам при условии, что кольцо" in conclusions
    assert consumers_of(load("duplicate-consumer-names/twin")).at["11", "probability"] < 0.9


def test_a_hospital_that_fails_its_category_fails_everywhere():
    text = text_of(built("hospital-verdict")[1])
    assert "зон ненормативной надежности нет" not in text
    for section in ("probability", "all-consumers"):
        rows = text_of(built("hospital-verdict")[1], section).splitlines()
        assert any(
            row.startswith("ЦРБ |") and "не соответствует (категория)" in row for row in rows
        )
    assert not [
        row
        for row in text.splitlines()
        if row.startswith("ЦРБ |")
        and row.endswith(("| да", "| соответствует"))
        # The programme's table has the verdict without it, and then with a backup built.
        and "не соответствует" not in row
    ]


def test_a_link_does_not_drain_the_village():
    network = built("reserve-link-fails-village")[0].network
    village = network.consumers.set_index("id").loc["Поселок"]
    # The link now backs the village's own pipe, so it gains.
    assert village["probability"] >= 0.99654
    main = network.segments.set_index("id").loc["B"]
    assert (main["disturbed_consumers"], main["min_supply"], main["emergency_ok"]) == (1, 0, True)


def test_a_pass_that_rests_on_a_rotten_pipe_elsewhere_is_conditional():
    house = consumers_of(load("rotten-pipe-raises-P")).loc["Д"]
    assert house["probability"] == pytest.approx(0.90362, abs=5e-6)
    assert (house["verdict"], house["depends_on"]) == ("conditional", ("working_probability",))
    twin = consumers_of(load("rotten-pipe-raises-P/twin")).loc["Д"]
    assert (twin["probability"], twin["verdict"]) == (pytest.approx(0.89529, abs=5e-6), "fail")


def test_a_system_without_pipes_is_named_as_not_assessed(tmp_path):
    found = stored("totals-dropped", tmp_path)
    systems = {s["name"]: (s["basis"], s["load_gcal_h"]) for s in found["systems"]}
    assert systems == {"Лесное": ("network", pytest.approx(1.45)), "Ключи": ("none", 0.4)}
    assert not any("depends_on" in consumer for consumer in found["consumers"])
    conclusions = text_of(built("totals-dropped")[1], "conclusions")
    assert "Сети в системе «Ключи» не оценены" in conclusions
    assert "1,45 из 1,85 Гкал/ч" in conclusions
