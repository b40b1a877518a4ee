"""The yearly update, through a real results.json."""

from dataclasses import replace
from functools import cache

import pytest

import reportgen
from reportgen.chapter.compose import compose
from reportgen.running.previous import read_results
from reportgen.writers.results_json import write_json
from tests.assessing import unplanned
from tests.chapter.reading import chapter_of, text_of
from tests.factories import CASES, CLIMATE, INPUTS, project_of

CHAIN = [("К", "ТК-1", 900), ("ТК-1", "ТК-2", 800), ("ТК-2", "Дом 1", 50), ("ТК-2", "Дом 2", 60)]


def town(year, chain=CHAIN, laid=None, ids_given=True, climate=CLIMATE, **settings):
    segments = [
        {"id": str(n), "id_given": ids_given, "from": start, "to": end, "length_m": length}
        | {"diameter_mm": 400, "year": (laid or {}).get(length, 1990)}
        for n, (start, end, length) in enumerate(chain, 1)
    ]
    houses = [node for pipe in chain for node in pipe[:2] if node.startswith("Дом")]
    consumers = [
        {"id": str(n), "id_given": ids_given, "node": node, "load_gcal_h": 1}
        for n, node in enumerate(houses, 1)
    ]
    return project_of(
        {"base_year": year} | settings,
        climate,
        segments=segments,
        consumers=consumers,
        sources=[{"id": "К"}],
    )


def after(before, project, folder):
    write_json(reportgen.assess(before), folder / "results.json")
    return replace(project, previous=read_results(folder / "results.json"))


def changes(before, project, folder):
    return unplanned(after(before, project, folder)).changes


@pytest.mark.parametrize("ids_given", [True, False])
def test_reordered_renumbered_and_reversed_rows_are_no_change(tmp_path, ids_given):
    shuffled = [(end, start, length) for start, end, length in reversed(CHAIN)]
    found = changes(
        town(2024, ids_given=ids_given), town(2025, shuffled, ids_given=ids_given), tmp_path
    )
    assert (found.pipes, found.settings) == ([], [])
    assert [change.kind for change in found.consumers] == ["same", "same"]


@pytest.mark.parametrize("ids_given", [True, False])
def test_each_kind_of_change(tmp_path, ids_given):
    chain = [*CHAIN[:3], ("ТК-1", "Дом 3", 70), ("ТК-1", "Дом 4", 80)]
    now = town(2025, chain, {900: 2025, 800: 1995, 70: 2025}, ids_given)
    found = changes(town(2024, ids_given=ids_given), now, tmp_path)
    assert {(c.after or c.before).length_m: c.kind for c in found.pipes} == {
        900: "relaid",
        800: "corrected",
        60: "removed",
        70: "built",
        80: "listed",
    }
    assert {(c.after or c.before).name: c.kind for c in found.consumers} == {
        "Дом 1": "same",
        "Дом 2": "gone",
        "Дом 3": "added",
        "Дом 4": "added",
    }


def test_paths_without_ids_are_matched_by_their_pipes(tmp_path):
    def paths(year, pipes):
        rows = [
            {"path": "1", "id": f"1-{n}", "id_given": False, "diameter_mm": 200}
            | {"length_m": length, "year": laid}
            for n, (length, laid) in enumerate(pipes)
        ]
        return project_of({"base_year": year}, paths=rows)

    before = paths(2024, [(10, 1990), (20, 1991)])
    (change,) = changes(before, paths(2025, [(20, 2025), (10, 1990)]), tmp_path).pipes
    assert (change.kind, change.before.year) == ("relaid", 1991)


def test_a_change_of_method_is_not_passed_off_as_an_improvement(tmp_path):
    uncapped = {"method": {"age_cap_years": "none", "beta_h": 30}}
    now = town(2025, climate=replace(CLIMATE, season_days=200))
    project = after(town(2024, **uncapped), now, tmp_path)
    results = reportgen.assess(project)
    found = results.changes
    as_before = unplanned(town(2025, **uncapped)).reliability.consumers["probability"].min()
    assert {c.name for c in found.settings} == {"age_cap_years", "beta_h", "season_days"}
    assert found.like_for_like.min_probability == pytest.approx(as_before)
    assert as_before < found.before.min_probability < 0.9 < found.after.min_probability
    chapter = compose(results, False)
    assert "Условия или порядок расчета изменились" in text_of(chapter, "conclusions")
    assert "в том числе из-за новых условий расчета" in text_of(chapter, "changes")


@cache
def town_after_format_1():
    return unplanned(reportgen.load(INPUTS / "town-2025", previous=CASES / "results-format-1.json"))


def test_the_committed_results_of_format_1_are_read_and_the_plan_is_followed_up():
    previous, found = town_after_format_1().project.previous, town_after_format_1().changes
    assert (previous.format, len(previous.consumers)) == (1, 99)
    assert {c.after.id for c in found.pipes if c.kind == "relaid"} == {"В-6", "В-7", "Ц-62", "Ц-74"}
    assert {work.segment: work.status for work in found.plan} == {
        "Ц-59": "overdue",
        "Ц-62": "done",
        "В-6": "early",
        "В-7": "early",
    }
    assert found.unplanned == 1


def test_results_with_only_the_documented_keys_are_enough(tmp_path):
    consumers = '[{"id": "1", "probability": 0.5, "availability": 0.99}]'
    (tmp_path / "old.json").write_text(f'{{"format": 1, "consumers": {consumers}}}')
    project = replace(town(2025), previous=read_results(tmp_path / "old.json"))
    assert "| 0,50000 |" in text_of(chapter_of(project), "changes")


@pytest.mark.parametrize(
    ("content", "words"),
    [("{", "поврежден"), ('{"format": 2}', "более новой"), ('{"format": 1, "paths": 3}', "paths")],
)
def test_a_wrong_file_is_an_input_error(tmp_path, content, words):
    (tmp_path / "old.json").write_text(content)
    with pytest.raises(reportgen.InputError, match=words):
        read_results(tmp_path / "old.json")


def test_last_years_head_losses_do_not_stop_this_years_build(tmp_path):
    # 40 t/h through two DN 100 pipes of 500 m lose 8.8 m without local losses, and 53 m at 5.
    def ring(year, head_m, share):
        pipes = {"id": ["1", "2"], "from": "К", "to": "Дом", "length_m": 500, "diameter_mm": 100}
        return project_of(
            {"base_year": year, "method": {"local_loss_share": share}},
            segments=pipes | {"year": 2010},
            consumers=[{"id": "1", "node": "Дом", "load_gcal_h": 1}],
            sources=[{"id": "К", "head_m": head_m}],
        )

    found = changes(ring(2024, 70, 5), ring(2025, 20, 0), tmp_path)
    assert [change.name for change in found.settings] == ["local_loss_share"]
    assert found.like_for_like is None
