"""Sources and scenarios that once passed, or were advised, wrongly. Values are derived by hand."""

import json
import math
from dataclasses import replace

import pytest
from pytest import approx

import reportgen
from reportgen.calc.scenarios import run_scenarios
from reportgen.calc.sources.assessment import assess_sources
from reportgen.chapter.compose import compose
from reportgen.writers.results_json import write_json
from tests.assessing import results_of, unplanned
from tests.calc.test_sources import BOILERS, assess
from tests.chapter.firms import EDITED
from tests.chapter.reading import chapter_of, text_of
from tests.factories import CASES, project_of
from tests.network.networks import assessed, house, network_project, pipe

SEASON_YEARS = 230 * 24 / 8760


def case(name):
    return results_of(CASES / "faults" / name)


def scenario(results, kind):
    return next(s for s in results.scenarios if s.kind == kind)


def kinds(result):
    return {entry.kind for entry in result.assumptions}


def last_of_three(rate):
    failed = 1 - math.exp(-rate * SEASON_YEARS)
    return 3 * rate * (1 - failed) * failed**2 / (1 - failed**3)


def test_an_accident_fails_when_rooms_cool_though_supply_meets_the_norm():
    results = case("verdicts/scenario-passes-at-3C")
    found = scenario(results, "user")
    (home,) = found.aftermath.consumers.itertuples()
    assert (found.ok, home.short, home.chilled, home.late) == (False, False, True, True)
    assert home.end_temp == approx(3.5, abs=0.1)
    text = text_of(compose(results, False), "scenarios")
    assert found.outcome == "urgent"
    assert "Нужны срочные меры" in text


def test_sources_on_one_network_need_no_boilers():
    results = case("verdicts/shared-network-load")
    for source in results.sources:
        assert (source.found.grade, source.measures) == ("высоконадежный", [])
        assert (source.inputs.loads, source.found.categories[0].supply) == ({2: 4}, 1)
    assert scenario(results, "boiler").ok


def test_a_neighbour_helps_no_more_than_its_pipe_carries():
    segments = [pipe("S", "A"), pipe("W", "A", diameter_mm=25, length_m=3000)]
    boilers = [BOILERS[0] | {"source": s, "capacity_gcal_h": c} for s, c in (("S", 1), ("W", 9))]
    project = network_project(
        segments, [house("A", 4)], [{"id": "S"}, {"id": "W"}], boilers=boilers
    )
    network = assessed(project)
    weak = assess_sources(project, network.sources, network)[0]
    assert weak.found.helped < 0.1
    assert weak.found.grade == "ненадежный"
    assert not next(s for s in run_scenarios(project, network) if s.kind == "boiler").ok


def test_nothing_remains_when_the_only_boiler_fails():
    results = case("verdicts/single-boiler-highly-reliable")
    (source,) = results.sources
    assert (source.inputs.capacity, source.found.delivered) == (2, 0)
    assert source.found.grade == "ненадежный"
    assert any(a.kind == "capacity_over_boilers" and a.warnings for a in results.assumptions)
    assert [(m.kind, m.amount, m.units) for m in source.measures] == [("capacity", 2, 1)]


@pytest.mark.parametrize("folder", ["", "/twin"])
def test_the_sources_category_cannot_hide_a_hospital(folder):
    results = case("verdicts/source-category-hides-hospital" + folder)
    (source,) = results.sources
    assert (source.found.grade, source.inputs.loads) == ("ненадежный", {1: approx(1.3)})
    assert source.found.delivered == approx(1.19, abs=0.005)
    assert scenario(results, "boiler").ok is False


def test_a_stale_log_grades_nobody():
    results = case("verdicts/stale-source-log-perfect")
    assert [(s.found.grade, s.found.probability) for s in results.sources] == [
        ("не определена", None)
    ] * 2
    assert any(w.kind == "Журнал отказов источника устарел" for w in results.warnings)


def test_a_small_reserve_source_cannot_carry_a_hospital():
    results = case("verdicts/backup-source-unlimited")
    head = scenario(results, "head_segment")
    assert (head.ok, head.aftermath.consumers["supply"].tolist()) == (False, approx([0.05]))
    unknown = unplanned(replace(results.project, boilers=None), with_scenarios=True)
    head = scenario(unknown, "head_segment")
    assert (head.ok, head.depends_on) == (True, ("unknown_capacity",))


def test_a_power_cut_buys_a_power_feed():
    results = case("advice/power-cut-buys-boilers")
    (source,) = results.sources
    of_boilers = math.exp(-last_of_three(0.3) * SEASON_YEARS)
    assert source.found.probability == approx(of_boilers * math.exp(-1 / 5))
    assert source.found.delivered == approx(1.22 - 2 * (1 - of_boilers))
    (feed,) = source.measures
    assert (feed.kind, feed.after.probability) == ("power", approx(of_boilers))
    assert [work.kind for work in source.safeguards] == ["fuel"]
    assert scenario(results, "boiler").ok
    text = text_of(compose(results, False), "sources")
    assert "второй ввод электроснабжения" in text
    assert "резервный котел" not in text


def test_a_firms_old_words_do_not_call_a_power_feed_a_local_backup(tmp_path):
    (tmp_path / "templates").mkdir()
    for name in ("words.md.j2", "06-source.md.j2"):
        (tmp_path / "templates" / name).write_bytes(EDITED[name])
    results = case("advice/power-cut-buys-boilers")
    results = replace(results, project=replace(results.project, folder=tmp_path))
    text = text_of(compose(results, False), "sources")
    assert "устранить причины отказов" in text
    assert "местными резервными" not in text


def test_the_worst_source_comes_first():
    text = text_of(compose(case("pages/worst-source-omitted"), False), "sources")
    assert text.index("Котельная 8 | 0,60 | 0,00") < text.index("Котельная 1 | 0,60 | 0,50")
    assert "«Котельная" not in text
    assert "истинности" not in text


def test_summer_failures_and_zeros_count_for_nothing():
    plain = assess()
    summer = assess(log=[{"date": "2024-07-10", "cause": "power"}])
    assert summer.found == plain.found
    assert "source_failure_out_of_season" in kinds(summer)
    zeros = assess([BOILERS[0] | {"failure_rate_per_year": 0, "steam_t_h": 0, "repair_h": 0}])
    assert (zeros.found.probability, zeros.inputs.repair_h) == (None, None)
    assert zeros.found.grade == "не определена"


@pytest.mark.parametrize(("load", "depends_on"), [(11, ("losses_not_given",)), (8, ())])
def test_a_pass_without_losses_is_conditional_only_if_a_tenth_would_turn_it(load, depends_on):
    # About 9.9 Gcal/h remain: 90 % of 11, and 80 % once 1.1 is lost, against 87.2 %.
    source = assess(losses_gcal_h=None, load_gcal_h=load)
    assert (source.found.grade, source.depends_on) == ("высоконадежный", depends_on)


def test_a_log_that_begins_late_makes_the_grade_conditional():
    # One failure in five seasons gives 0.82, and in the two since it was written down 0.61.
    source = assess(log=[{"cause": "power"}])
    assert (source.found.grade, source.depends_on) == ("малонадежный", ("source_log_years",))


def one_source(consumers, **source):
    sources = [{"id": "К", "losses_gcal_h": 0} | source]
    boilers = [BOILERS[0] | {"failure_rate_per_year": 1e-4, "repair_h": 50}]
    return network_project([pipe("К", "A", diameter_mm=500)], consumers, sources, boilers=boilers)


def test_an_unlabelled_hospital_makes_source_and_scenario_conditional(tmp_path):
    results = reportgen.assess(one_source([house("A", 11, name="Районная больница")]))
    write_json(results, tmp_path / "results.json")
    stored = json.loads((tmp_path / "results.json").read_text("utf-8"))
    boiler = next(s for s in stored["scenarios"] if s["kind"] == "boiler")
    assert stored["sources"][0]["depends_on"] == boiler["depends_on"] == ["likely_first_category"]
    chapter = compose(results, False)
    assert all("при условии" in text_of(chapter, part) for part in ("sources", "scenarios"))


@pytest.mark.parametrize(("building", "passed"), [("residential", False), ("industrial", True)])
def test_industrial_buildings_keep_their_floor(building, passed):
    # On 10 of 13 Gcal/h for 50 h rooms cool to 20 − 51·(3/13)·(1 − e^(−1.25)) = 11.6 °C.
    (source,) = unplanned(one_source([house("A", 13, building=building)])).sources
    warm = next(check for check in source.found.categories[0].checks if check.number == 29)
    assert (warm.value, warm.passed) == (approx(11.6, abs=0.01), passed)


def test_a_source_without_a_scheme_takes_its_load_from_its_consumers():
    totals = [{"id": "1", "from": "", "to": "", "length_m": 900, "diameter_mm": 100, "year": 2010}]
    consumers = [house("", 6, id="Школа"), house("", 5, id="Стационар", category=1)]
    sources = [{"id": "К", "losses_gcal_h": 1}]
    for segments in (totals, None):
        project = project_of(
            segments=segments, consumers=consumers, sources=sources, boilers=BOILERS
        )
        (source,) = unplanned(project).sources
        assert (source.inputs.loads, source.found.grade) == ({1: 5, 2: 6}, "ненадежный")
        assert [(m.kind, m.amount) for m in source.measures] == [("capacity", 5)]


@pytest.mark.parametrize("systems", [2, 6])
def test_form_10_6_names_system_and_operator_and_moves_to_an_appendix(systems):
    ids = [f"К{n}" for n in range(systems)]
    sources = [{"id": id_, "system": f"Село {id_}", "operator": "МУП «Тепло»"} for id_ in ids]
    sources[0]["official_grade"] = "малонадежная"
    log = [
        {"source": id_, "date": "2024-02-01", "repair_h": hours, "undersupply_gcal": hours / 2}
        for id_ in ids
        for hours in (2, 6)
    ]
    chapter = chapter_of(project_of(sources=sources, source_failures=log))
    section, everything = text_of(chapter, "sources"), text_of(chapter)
    assert "«Село К1» в зоне деятельности ЕТО МУП «Тепло»" in everything
    assert "2024 | 2 | 4,0 | 2,00" in everything
    assert ("2024 | 12 | 4,0 | 2,00" in section) == (systems == 6) != ("Село К1»" in section)
    assert "Год | Количество прекращений | Среднее время восстановления, ч | Средний" in section
    assert "малонадежная" in section
