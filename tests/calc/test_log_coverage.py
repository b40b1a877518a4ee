"""A log speaks only for the systems, years and kinds of pipe that it covers."""

import math
import random

import pytest

from reportgen.calc.elements import element_table
from reportgen.calc.rules import stated_rules
from reportgen.calc.statistics import (
    Interruption,
    failure_statistics,
    log_assumptions,
    long_interruptions,
)
from reportgen.model.findings import record
from tests.assessing import chapter_in, loaded, results_of, unplanned
from tests.calc.test_statistics import FROM_LOG, pipe, statistics_of
from tests.chapter.reading import chapter_of, text_of
from tests.factories import CASES, INPUTS, project_of

FAULTS = CASES / "faults"
TWO = [pipe("a", 2000, 200, 2010, "main"), pipe("b", 3000, 200, 2010, "distribution", "Б")]


def events(segment, count, years=range(2021, 2026), **cells):
    dates = [f"{years[n % len(years)]}-01-10" for n in range(count)]
    return [{"date": date, "segment": segment, "period": "season"} | cells for date in dates]


def assumed(project, rules=None):
    entries = record(log_assumptions(project, rules or stated_rules(project)))
    return {entry.kind: entry.subjects for entry in entries}


@pytest.mark.parametrize(
    ("case", "probability", "words"),
    [
        ("hot-water-repairs-pass-main", 0.84774, "время принято по формуле"),
        ("one-system-log", 0.549, "охватывает систему «1»; по системе «2» сведений нет"),
        ("two-year-log", 0.86099, "в 2024–2025 годах"),
    ],
)
def test_passes_that_the_log_had_not_earned(case, probability, words):
    folder = FAULTS / "verdicts" / case
    consumers = results_of(folder).reliability.consumers.set_index("id")
    digits = len(str(probability)) - 2
    assert round(consumers.at["Д", "probability"], digits) == probability
    assert words in text_of(chapter_in(folder))


def test_failures_of_a_system_without_pipes_are_counted_in_no_rate():
    found = results_of(FAULTS / "verdicts" / "totals-dropped").statistics
    assert (found.failures, found.unrated, found.years) == (5, 4, [2023, 2024, 2025])
    assert found.failures_per_km_year == pytest.approx(1 / 2.48 / 3)


def test_a_table_of_counts():
    found = unplanned(loaded(FAULTS / "files" / "failure-counts")).statistics
    assert (found.failures, round(found.failures_per_km_year, 3)) == (14, 1.129)


def test_a_project_of_totals_alone_has_its_statistics():
    pipes = [one | {"from": "", "to": "", "year": 1980} for one in TWO]
    text = text_of(chapter_of(project_of(segments=pipes, failures=events("a", 10))), "failures")
    assert "протяженностью 2,00 км произошло 10 отказов" in text


def test_the_districts_counts_cover_every_system():
    project = loaded(INPUTS / "district")
    found = failure_statistics(project, stated_rules(project))
    assert (found.failures, found.unrated) == (43, 0)
    assert (len(found.covered), len(found.faultless), found.forms) == (14, 3, [])


def test_counts_name_their_years_and_earn_no_role_or_period():
    log = [{"system": "А", "year": year, "count": n} for year, n in ((2022, 4), (2023, 0))]
    found, _ = statistics_of(log, pipes=[TWO[0], pipe("d", 2000, 100, 2010, "distribution")])
    assert (found.years, found.failures, found.failures_per_km_year) == ([2022, 2023], 4, 0.5)
    *lines, total = found.total_form.lines
    assert total.by_year == [1, 0]
    assert len(lines) == 6
    assert all(math.isnan(line.by_year[0]) for line in lines)


def test_a_system_with_ten_events_has_its_own_rate_and_the_rest_share():
    _, rules = statistics_of(events("a", 10) + events("b", 2), FROM_LOG, TWO)
    assert rules.system_rates == pytest.approx({"А": 10 / (2 * 5 * 8760)})
    assert rules.base_rate == pytest.approx(12 / (5 * 5 * 8760))


def test_a_system_that_began_its_log_late_is_not_diluted_by_an_older_one():
    _, rules = statistics_of(events("a", 10, [2025]) + events("b", 5), FROM_LOG, TWO)
    assert rules.system_rates["А"] == pytest.approx(10 / (2 * 8760))


def test_a_statement_that_nothing_failed_covers_a_system():
    silent, _ = statistics_of(events("a", 10), pipes=TWO)
    stated, _ = statistics_of([*events("a", 10), {"system": "Б", "count": 0}], pipes=TWO)
    assert (silent.uncovered, silent.failures_per_km_year) == (["Б"], 1)
    assert (stated.faultless, stated.failures_per_km_year) == (["Б"], 0.4)


def test_an_unwatched_system_does_not_inherit_a_good_record():
    pipes = [pipe("a", 100_000, 200, 2010, "main"), TWO[1]]
    _, rules = statistics_of(events("a", 10), FROM_LOG, pipes)
    assert rules.base_rate < rules.system_rates["Б"] == 5.7e-6


def test_a_log_of_other_years_is_not_provided():
    log = events("a", 3, [2015])
    assert statistics_of(log, pipes=TWO)[0] is None
    assert "log_of_other_years" in assumed(project_of(segments=TWO, failures=log))


def test_totals_count_and_switched_off_pipes_do_not():
    idle = pipe("x", 9000, 200, 2010, "main") | {"in_service": False}
    pipes = [TWO[0], TWO[1] | {"from": "", "to": ""}, idle]
    log = events("a", 5) + events("", 5, system="Б") + events("x", 1)
    found, _ = statistics_of(log, pipes=pipes)
    assert (found.length_km, found.failures, found.failures_per_km_year) == (5, 11, 0.4)


def test_small_pipes_say_nothing_of_the_repair_of_a_main():
    pipes = [pipe("s", 100, 100, 2010, "main"), pipe("m", 100, 400, 2010, "main")]
    summer = events("m", 10, repair_h=1, period="summer")
    _, rules = statistics_of(events("s", 10, repair_h=2) + summer, FROM_LOG, pipes)
    repair = element_table(project_of(segments=pipes).segments, rules, 2025)["repair"]
    assert list(repair) == pytest.approx([2, 21.35], abs=0.01)


def test_zeros_return_pipes_and_zero_lengths():
    one = pipe("a", 1000, 100, 2010, "main")
    pipes = [
        one | {"failure_rate": 0, "repair_h": 0},
        one | {"id": "b", "return_diameter_mm": 400, "length_m": 0, "valves": 2},
    ]
    project = project_of(segments=pipes)
    table = element_table(project.segments, stated_rules(project), 2025)
    assert list(table["flow"]) == pytest.approx([5.7e-6, 4.56e-7])
    assert list(table["repair"]) == pytest.approx([6.41, 21.35], abs=0.01)
    assert assumed(project) == {"zero_failure_rate": ("a",), "zero_repair_h": ("a",)}


def test_only_heating_season_breaks_of_heating_count_against_54_hours():
    pipes = [*TWO, pipe("h", 10, 50, 2010, "hot_water")]
    log = events("a", 1, repair_h=70) + events("h", 1, repair_h=70) + events("b", 1, repair_h=54)
    log += events("b", 1, repair_h=90, period="tests") + events("?", 1, repair_h=60, system="Б")
    assert long_interruptions(project_of(segments=pipes, failures=log)) == [
        Interruption("А", "a", 2021, 70),
        Interruption("Б", "", 2021, 60),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_an_unrelated_system_or_hot_water_changes_no_pipes_rate_or_repair(seed):
    rng = random.Random(seed)

    def some_pipe(name, role, system):
        size = rng.choice([80, 150, 300])
        return pipe(name, rng.randint(50, 900), size, rng.randint(1980, 2024), role, system)

    pipes = [some_pipe(f"p{n}", "main", "АБВ"[n % 3]) for n in range(9)]
    log, years = [], range(rng.randint(2021, 2025), 2026)
    for one in rng.sample([p for p in pipes if p["system"] != "В"], 4):
        segment = rng.choice([one["id"], ""])
        cells = {"system": one["system"], "repair_h": rng.randint(2, 30)}
        log += events(segment, rng.randint(4, 9), years, **cells)
    hot = [some_pipe(f"h{system}", "hot_water", system) for system in "АБВ"]
    hot_log = [row for one in hot for row in events(one["id"], 12, repair_h=1)]
    own = project_of(segments=pipes).segments

    def elements(more_pipes, more_log):
        _, rules = statistics_of(log + more_log, FROM_LOG, pipes + more_pipes)
        return element_table(own, rules, 2025)[["flow", "repair"]].to_numpy()

    alone = elements([], [])
    assert elements([some_pipe("x", "main", "Г")], []) == pytest.approx(alone, rel=1e-12)
    assert elements(hot, hot_log) == pytest.approx(alone, rel=1e-12)
