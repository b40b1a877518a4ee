"""Changing the input changes every sentence that depends on it."""

import math

import pytest

from tests.chapter.reading import chapter_of, text_of
from tests.factories import project_of

SEASON_H = 221 * 24


def path(name, probability, **columns):
    """One pipe whose 100-hour repair chills a house in any weather, with ω solved for this P."""
    risk = -math.log(probability)
    flow = risk / (SEASON_H - 100 * risk)
    pipe = {"length_m": 1000, "diameter_mm": 300, "year": 2015, "repair_h": 100}
    return {"path": name, "id": f"У{name}", "failure_rate": flow} | pipe | columns


def chapter(*probabilities, settings=None):
    paths = [path(str(n), p) for n, p in enumerate(probabilities, 1)]
    return chapter_of(project_of(settings, paths=paths))


@pytest.mark.parametrize(
    ("probabilities", "verdict"),
    [
        ((0.95, 0.92, 0.99), "работы соответствует нормативу (не менее 0,9) на каждом из 3 "),
        ((0.95, 0.8, 0.7), "работы не соответствует нормативу (не менее 0,9) на 2 из 3 "),
        ((0.95, 0.8), "работы не соответствует нормативу (не менее 0,9) на одном из 2 "),
        ((0.85, 0.8), "работы не соответствует нормативу (не менее 0,9) ни на одном из 2 "),
        ((0.95,), "работы соответствует нормативу (не менее 0,9) на расчетном пути: она равна"),
        ((0.8,), "работы не соответствует нормативу (не менее 0,9) на расчетном пути"),
    ],
)
def test_all_some_none_and_a_single_path(probabilities, verdict):
    found = chapter(*probabilities)
    failing = sum(p < 0.9 for p in probabilities)
    assert verdict in text_of(found, "probability")
    assert ("Нормативы надежности сетей нарушены" in text_of(found, "conclusions")) == bool(failing)
    for section in ("conclusions", "probability"):
        assert f"{min(probabilities):.5f}".replace(".", ",") in text_of(found, section)
    assert text_of(found, "probability").count("| не соответствует (P") == failing
    assert ("Причина:" in text_of(found, "conclusions")) == bool(failing)
    assert ("не дает оснований для новых резервных линий" in text_of(found, "links")) == (
        not failing
    )


def test_a_value_just_under_the_norm_fails_and_looks_it():
    text = text_of(chapter(0.8999999))
    assert "не соответствует нормативу (не менее 0,9) на расчетном пути: она равна 0,89999" in text
    assert "0,90000" not in text
    assert "0,10001 | 0,89999" in text


def test_a_stricter_norm_turns_the_verdict():
    found = chapter(0.92, settings={"norms": {"network_probability": 0.95}})
    assert "0,92000 при нормативе 0,95" in text_of(found, "conclusions")


def test_availability_has_its_own_verdict():
    text = text_of(chapter(0.95, 0.1), "availability")
    assert "не соответствует нормативу (не менее 0,97) на одном из 2" in text


@pytest.mark.parametrize("cap", [25, "none"])
def test_a_deciding_age_cap_is_in_the_conclusions_and_old_pipes_are_not_cleared(cap):
    pipe = {"path": "1", "id": "У1", "length_m": 1500, "diameter_mm": 400, "year": 1985}
    settings = {"horizon_year": 2030, "method": {"age_cap_years": cap}}
    found = chapter_of(project_of(settings, paths=[pipe]))
    assert "Вывод зависит от того" in text_of(found, "conclusions")
    assert "не требуется" not in text_of(found, "replacement")
    assert ("обследовать" in text_of(found, "conclusions")) == (cap == 25)


def test_missing_data_is_said_and_never_called_unnecessary():
    found = chapter(0.95)
    assert "Журнал отказов тепловых сетей за период статистики не предоставлен" in text_of(
        found, "failures"
    )
    assert "журнал отказов тепловых сетей" in found.missing
    for section in ("duplication", "equipment", "pumps", "tanks"):
        assert "не определена" in text_of(found, section)
        assert "не требу" not in text_of(found, section)


def test_an_empty_log_is_not_a_missing_one():
    found = chapter_of(project_of(paths=[path("1", 0.95)], failures=[]))
    assert "отказов на участках расчетных путей не зарегистрировано" in text_of(found, "failures")


def test_numbering_follows_the_label():
    found = chapter(0.95, settings={"document": {"label": "Раздел", "number": 12}})
    assert found.documents[0].fields["title"].startswith("Раздел 12.")
    assert "12.4 Результаты оценки коэффициентов готовности" in text_of(found)
    assert "таблице 12.1" in text_of(found)


def test_an_assumed_year_is_disclosed():
    project = project_of({"input": {"assumed_year": 1990}}, paths=[path("1", 0.95, year=None)])
    assert "Принят 1990 год" in text_of(chapter_of(project), "assumptions")


@pytest.mark.parametrize(
    ("source", "section", "words"),
    [
        ({"reserve_fuel": False}, "duplication", "предлагается создать"),
        (
            {"reserve_fuel": True, "reserve_power": True, "reserve_water": True},
            "duplication",
            "не требуется",
        ),
        ({"load_gcal_h": 4}, "equipment", "не требуется"),
        # 0.872 × 9 − (10 − 5) = 2.848
        ({"load_gcal_h": 9}, "equipment", "не хватает мощности"),
        ({"reserve_pumps": False}, "pumps", "предлагается установить"),
        ({"open_system": False}, "tanks", "не определена"),
        ({"open_system": False, "hot_water_gcal_h": 0}, "tanks", "не требуется"),
        # 10 h × 0.55 Gcal/h ÷ 55 °C = 100 m³.
        (
            {"open_system": True, "hot_water_gcal_h": 0.55, "tanks_m3": 30},
            "tanks",
            "100 м³, а имеется 30 м³",
        ),
    ],
)
def test_proposals_follow_the_sources(source, section, words):
    row = {"id": "К", "net_capacity_gcal_h": 10, "losses_gcal_h": 0, "load_gcal_h": 4} | source
    boilers = [{"source": "К", "capacity_gcal_h": 5, "count": 2}]
    assert words in text_of(chapter_of(project_of(sources=[row], boilers=boilers)), section)


def test_sparse_valves_draw_a_proposal():
    project = project_of(paths=[path("1", 0.95, valve_spacing_m=2500)])
    found = chapter_of(project)
    assert "предлагается добавить секционирующие задвижки" in text_of(found, "links")
    assert "2 места" in text_of(found, "replacement")


def test_the_whole_system_is_source_times_network_times_installation():
    """A power cut this long chills a house in any weather: P = exp(−1/5)."""
    log = [{"source": "К", "date": "2024-01-10", "repair_h": 54, "cause": "power"}]
    project = project_of(
        paths=[path("1", 0.95, source="К")], sources=[{"id": "К"}], source_failures=log
    )
    assert "0,81873 | 0,95000 | 0,77002 | нет" in text_of(chapter_of(project))


def test_unknown_losses_never_clear_a_source():
    # One boiler of 5 covers 0.872 × 5.5 = 4.8, but not with a tenth of the load lost.
    row = {"id": "К", "net_capacity_gcal_h": 10, "load_gcal_h": 5.5}
    boilers = [{"source": "К", "capacity_gcal_h": 5, "count": 2}]
    text = text_of(chapter_of(project_of(sources=[row], boilers=boilers)), "equipment")
    assert "следует уточнить" in text
    assert "не требуется" not in text


def test_only_the_data_that_is_absent_is_called_absent():
    row = {"id": "К", "net_capacity_gcal_h": 10, "load_gcal_h": 4}
    found = chapter_of(project_of(sources=[row]))
    for section in ("sources", "equipment"):
        assert "Сведения о котлах источников не предоставлены" in text_of(found, section)


def test_a_repair_over_54_hours_on_a_path_is_a_breach():
    found = chapter(0.95)
    assert "На расчетном пути ремонт может длиться дольше 54 ч" in text_of(found, "probability")
    assert "не соответствует | Ремонт дольше 54 ч на расчетном" in text_of(found, "conclusions")


def test_a_whole_negative_number_has_a_true_minus():
    assert "-31" not in text_of(chapter(0.95))


def test_a_log_that_names_no_pipe_of_the_paths_does_not_clear_them():
    project = project_of(paths=[path("1", 0.95)], failures=[{"date": "2024-01-10", "system": "К"}])
    text = text_of(chapter_of(project))
    assert "определить не удалось" in text
    assert "не зарегистрировано" not in text
    assert "Отказов за период наблюдения не было" not in text
