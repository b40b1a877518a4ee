"""The yearly update on registers as they change, and last year's works of every kind."""

import json
import random
import re
from dataclasses import replace

import pytest

import reportgen
from reportgen.calc.changes.lineage import trace
from reportgen.calc.changes.pipes import pipe_changes
from reportgen.chapter.compose import compose
from reportgen.model.stored import StoredResults, StoredSegment
from reportgen.writers.results_json import write_json
from tests.assessing import unplanned
from tests.calc.test_changes import after, changes, town_after_format_1
from tests.chapter.reading import chapter_of, text_of
from tests.factories import CASES, project_of
from tests.network.networks import house, network_project, pipe

ADVICE = CASES / "faults" / "advice"
MAIN = [("К", "ТК-1", 900, 1980), ("ТК-1", "ТК-2", 800, 1985), ("ТК-2", "Дом", 50, 1990)]


def rows_of(pipes):
    rows = [
        {"id": f"{a}/{b}", "id_given": False, "from": a, "to": b, "length_m": metres, "year": year}
        | {"diameter_mm": size[0] if size else 300}
        for a, b, metres, year, *size in pipes
    ]
    # A twin has the ends of its pipe, and ids must differ.
    ids = [row["id"] for row in rows]
    return [row | {"id": row["id"] + "+" * ids[:n].count(row["id"])} for n, row in enumerate(rows)]


def village(year, pipes=MAIN, source=None, house=None, boilers=2, **settings):
    return project_of(
        {"base_year": year} | settings,
        segments=rows_of(pipes),
        consumers=[{"id": "д", "node": "Дом", "load_gcal_h": 1} | (house or {})],
        sources=[{"id": "К"} | (source or {})],
        boilers=[{"source": "К", "capacity_gcal_h": 1, "count": boilers}],
    )


def kinds(before, now):
    old, new = ([StoredSegment(**row) for row in rows_of(pipes)] for pipes in (before, now))
    found = pipe_changes(trace(old, new), 2025)
    return sorted((change.kind, (change.after or change.before).length_m) for change in found)


@pytest.fixture(scope="module")
def last_year(tmp_path_factory):
    path = tmp_path_factory.mktemp("last") / "results.json"
    source = {"losses_gcal_h": 0.3, "head_m": 40, "reserve_power": False}
    write_json(reportgen.assess(village(2025, source=source)), path)
    return json.loads(path.read_text("utf-8"))


def followed_up(stored, works, project):
    plan = {"works": [{"year": 2026} | work for work in works]}
    return replace(project, previous=StoredResults.model_validate(stored | {"plan": plan}))


def statuses(stored, works, project):
    found = unplanned(followed_up(stored, works, project)).changes
    return {work.kind: work.status for work in found.works}


def test_a_pipe_relaid_as_two_rows_is_done():
    project = reportgen.load(ADVICE / "update-split-not-done")
    found = unplanned(project).changes
    assert [(c.kind, c.after.id) for c in found.pipes] == [("relaid", "2а"), ("relaid", "2б")]
    assert {work.segment: work.status for work in found.plan}["2"] == "done"
    assert found.unplanned == 0


def test_houses_that_share_a_name_are_told_apart():
    text = text_of(chapter_of(reportgen.load(ADVICE / "rerun-consumers")), "changes")
    assert re.search("Добавлен один потребитель: «Жилой дом[^»]* 41", text)
    assert "Исключен один потребитель: «Жилой дом (ж/д 3)»" in text


def test_two_rows_merged_in_one():
    assert kinds(MAIN, [("К", "ТК-2", 1700, 2026), MAIN[2]]) == [("relaid", 1700)]


def test_lengths_without_a_scheme():
    before = [("", "", 500, 1985), ("", "", 70, 2000)]
    assert kinds(before, [("", "", 300, 1985), ("", "", 200, 2026), before[1]]) == [("relaid", 200)]
    assert kinds(before, [*before, ("", "", 200, 2026)]) == [("built", 200)]


@pytest.mark.parametrize("seed", range(20))
def test_renaming_and_splitting_leave_exactly_the_relaid_metres(seed):
    rng = random.Random(seed)
    before = [(f"у{rng.randrange(n)}", f"у{n}", 100 + 2 * n, 1980) for n in range(1, 30)]
    relaid = rng.sample(before, 3)
    fixed = {name for pipe in relaid for name in pipe[:2]}
    names = {f"у{n}": f"ТК-{n}" for n in rng.sample(range(30), 15) if f"у{n}" not in fixed}
    now = [
        (names.get(p[0], p[0]), names.get(p[1], p[1]), *p[2:]) for p in before if p not in relaid
    ]
    for a, b, metres, _ in relaid:
        now += [(a, f"{b}а", metres / 2, 2026), (f"{b}а", b, metres / 2, 2026)]
    rng.shuffle(now)
    assert kinds(before, now) == sorted(("relaid", pipe[2] / 2) for pipe in relaid * 2)


WORKS = [
    {"kind": "relay", "segment": "К/ТК-1"},
    {"kind": "enlarge", "segment": "ТК-1/ТК-2", "diameter_mm": 400},
    {"kind": "link", "from": "К", "to": "ТК-2"},
    {"kind": "twin", "from": "ТК-2", "to": "Дом"},
    {"kind": "boiler", "source": "К", "amount": 1},
    {"kind": "power", "source": "К"},
    {"kind": "losses", "source": "К", "amount": 0.1},
    {"kind": "head", "source": "К", "amount": 10},
    {"kind": "backup", "consumer": "д"},
]


def test_works_of_every_kind_done(last_year):
    pipes = [("К", "Камера 1", 900, 2026), ("Камера 1", "ТК-2", 800, 2026, 400), MAIN[2]]
    pipes += [("К", "Н", 700, 2026), ("Н", "ТК-2", 600, 2026), ("ТК-2", "Дом", 50, 2026)]
    source = {"losses_gcal_h": 0.2, "head_m": 50, "reserve_power": True}
    found = statuses(last_year, WORKS, village(2026, pipes, source, {"backup": True}, 3))
    assert found == {work["kind"]: "done" for work in WORKS}


def test_works_of_every_kind_not_done(last_year):
    source = {"losses_gcal_h": 0.3, "head_m": 40, "reserve_power": False}
    found = statuses(last_year, WORKS, village(2026, source=source))
    assert found == {work["kind"]: "overdue" for work in WORKS}


def test_a_blank_cell_or_an_unknown_kind_cannot_be_checked(last_year):
    names = ("losses", "head", "power", "fuel", "tanks", "repair", "heat pump")
    works = [{"kind": kind, "source": "К", "amount": 0.1} for kind in names]
    works.append({"kind": "valves", "segment": "К/ТК-1", "amount": 1})
    assert set(statuses(last_year, works, village(2026)).values()) == {"unknown"}
    assert "Иное мероприятие" in text_of(chapter_of(followed_up(last_year, works, village(2026))))


def test_a_pipe_relaid_in_part_is_not_done(last_year):
    pipes = [("К", "Н", 300, 2026), ("Н", "ТК-1", 600, 1980), *MAIN[1:]]
    assert statuses(last_year, WORKS[:1], village(2026, pipes)) == {"relay": "partial"}
    assert kinds(MAIN, pipes) == [("relaid", 300)]


def test_every_list_of_a_released_file_is_followed_up():
    found = town_after_format_1().changes
    assert found.method_revised
    assert {(w.kind, w.status) for w in found.works if w.kind != "relay"} == {
        *(("link", "open"), ("enlarge", "open"), ("boiler", "open"), ("losses", "open")),
        *(("rate", "unknown"), ("source", "waiting")),
    }


def test_only_the_relaying_is_credited_to_the_works(tmp_path):
    relaid = village(2026, [("К", "ТК-1", 900, 2026), *MAIN[1:]])
    found = changes(village(2025, method={"age_cap_years": "none"}), relaid, tmp_path)
    untouched = unplanned(village(2026)).reliability.consumers["probability"].min()
    (system,) = found.places
    assert system.unrelaid.min_probability == pytest.approx(untouched)
    assert system.before.min_probability < untouched < system.after.min_probability


def test_a_renamed_system_keeps_its_row(tmp_path):
    def named(year, system):
        project = village(
            year, house={"name": "Школа", "system": system}, source={"system": system}
        )
        return replace(project, segments=project.segments.assign(system=system, to_system=system))

    found = changes(named(2025, "Старая"), named(2026, "Новая"), tmp_path)
    assert found.pipes == []
    assert [(p.name, bool(p.before and p.after)) for p in found.places] == [("Новая", True)]


def test_a_district_of_networks_totals_and_paths_against_itself(tmp_path):
    def district(year, totals):
        pipes = [row | {"system": "А"} for row in rows_of(MAIN)]
        for system, lengths in {"Б": totals, "В": [(90_000, 1970)]}.items():
            pipes += [
                {"id": f"{system}{n}", "id_given": False, "system": system, "diameter_mm": 200}
                | {"length_m": metres, "year": laid}
                for n, (metres, laid) in enumerate(lengths)
            ]
        return project_of(
            {"base_year": year},
            segments=pipes,
            paths=[{"path": "1", "id": "п", "length_m": 500, "diameter_mm": 200, "year": 2000}],
            sources=[{"id": "К", "system": "А"}],
            consumers=[
                {"id": "д", "system": "А", "node": "Дом", "load_gcal_h": 1},
                {"id": "Баня", "system": "А", "node": "ТК-1", "load_gcal_h": 0}
                | {"hot_water_gcal_h": 0.1},
                {"id": "Клуб", "system": "В", "load_gcal_h": 1},
            ],
        )

    now = district(2026, [(300, 1985), (200, 2026)])
    project = after(district(2025, [(500, 1985)]), now, tmp_path)
    results = reportgen.assess(project)
    found = results.changes
    assert [(c.kind, c.after.length_m) for c in found.pipes] == [("relaid", 200)]
    assert {c.kind for c in found.consumers} == {"same", "undecided"}
    places = {p.name: p for p in found.places if p.before and p.after}
    assert {name: p.after.bound for name, p in places.items()} == {
        **{"А": False, "1": False},
        **{"Б": True, "В": True},
    }
    assert places["Б"].unrelaid.min_probability < places["Б"].after.min_probability
    assert places["В"].after.min_probability < 0.9
    assert places["В"].after.below_probability == 0
    assert "Б | ≥ 0," in text_of(compose(results, False), "changes")


def stored_results(project, folder):
    write_json(reportgen.assess(project), folder / "results.json")
    return json.loads((folder / "results.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("laid", "backup_then", "kind"), [(2007, True, "same"), (1980, False, "improved")]
)
def test_a_local_backup_counts_in_the_change_of_verdict(tmp_path, laid, backup_then, kind):
    def town(year, backup):
        pipes = [pipe("S", "A", length_m=3000, diameter_mm=400, year=laid)]
        return network_project(pipes, [house("A", backup=backup)], settings={"base_year": year})

    previous = StoredResults.model_validate(stored_results(town(2025, backup_then), tmp_path))
    [change] = unplanned(replace(town(2032, True), previous=previous)).changes.consumers
    assert change.after.probability < 0.9
    assert (change.before.probability >= 0.9) == backup_then
    assert change.kind == kind


def line(year, shutoffs, **columns):
    """Three pipes of 800 m and DN 200, whose valves may be 1,000 m apart."""
    rows = zip(("SA", "AB", "BC"), shutoffs, strict=True)
    pipes = [pipe(*ends, length_m=800, shutoff=shutoff, **columns) for ends, shutoff in rows]
    return network_project(pipes, [house("C")], settings={"base_year": year, "horizon_year": 2030})


@pytest.mark.parametrize(
    ("shutoffs", "columns", "status"),
    [
        (("start", "none", "end"), {}, "overdue"),
        (("start", "none", "end"), {"valve_spacing_m": 1000}, "overdue"),
        (("both", "none", "end"), {}, "partial"),
        (("both", "end", "end"), {}, "done"),
        (("", "", ""), {"valve_spacing_m": 1000}, "done"),
        (("", "", ""), {}, "unknown"),
        (("both", "", ""), {}, "unknown"),
    ],
)
def test_valves_of_a_line_are_judged_by_their_spacing(tmp_path, shutoffs, columns, status):
    stored = stored_results(line(2025, ("start", "none", "end")), tmp_path)
    [work] = [work for work in stored["plan"]["recommended"] if work["kind"] == "valves"]
    assert work["amount"] == 2
    works = [work | {"year": 2026}]
    assert statuses(stored, works, line(2026, shutoffs, **columns)) == {"valves": status}


@pytest.mark.parametrize(("middle", "status"), [("none", "unknown"), ("end", "done")])
def test_a_line_stored_by_its_first_pipe_is_not_done_by_that_pipe_alone(tmp_path, middle, status):
    stored = stored_results(line(2025, ("start", "none", "end")), tmp_path)
    [work] = [work for work in stored["plan"]["recommended"] if work["kind"] == "valves"]
    del work["segments"]
    assert statuses(stored, [work], line(2026, ("both", middle, "end"))) == {"valves": status}


@pytest.mark.parametrize("name", ["Тк-1", "ТК-1", "УТ-5"])
@pytest.mark.parametrize(("shutoff", "status"), [("both", "done"), ("start", "overdue")])
def test_a_valve_is_found_at_a_renamed_node(tmp_path, name, shutoff, status):
    def town(year, node, shutoff):
        pipes = [pipe("S", node, id="1", shutoff=shutoff), pipe(node, "B", id="2", shutoff="end")]
        return network_project(pipes, [house("B")], settings={"base_year": year})

    stored = stored_results(town(2025, "Тк-1", "start"), tmp_path)
    works = [{"kind": "valves", "segment": "1", "from": "Тк-1", "amount": 1}]
    assert statuses(stored, works, town(2026, name, shutoff)) == {"valves": status}
