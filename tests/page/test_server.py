"""The server that the fixture started on loopback, asked as the page asks it."""

import json
import math
import subprocess
import sys
import time
from urllib.parse import urlencode

import pytest

import reportgen
from reportgen import resources
from reportgen.intake.files import grid
from reportgen.page import files
from reportgen.page.messages import Refusal
from reportgen.scaffold import init_project
from tests.page.projects import SETTINGS, TABLES, contents, village
from tools.page_driver import ROOT, served


@pytest.fixture
def folder(client, tmp_path):
    client.workspace("open", path=str(village(tmp_path / "Село")))
    return tmp_path / "Село"


def upload(client, name, body=b"a;b\n", replace="no"):
    query = urlencode({"name": name, "replace": replace})
    return client.send("PUT", f"{client.project_path}/input?{query}", body)[0]


def finished_build(client):
    while (build := client.workspace("state")["build"])["running"]:
        time.sleep(0.1)
    return build


def keep(client, draft, variant="Мой", year=2027, adopt=False):
    revision = client.project("results")["revision"]
    client.project("what_if", revision=revision, draft=draft)
    client.project("keep", revision=revision, variant=variant, year=year, adopt=adopt)


def test_every_url_needs_the_key_and_our_own_host_and_origin(client, folder):
    before, own = contents(folder), client.project_path
    routes = [
        *(("GET", path) for path in ("", "static/app.js", f"{own}/output/results.json")),
        ("GET", f"{own}/preview/1"),
        *(("POST", path) for path in ("api/state", f"{own}/api/data")),
        ("PUT", f"{own}/input?name=new.csv"),
    ]
    foreign = [
        {"Host": "example.test"},
        {"Host": f"example.test:{client.port}"},
        {"Origin": "http://example.test"},
        {"Origin": f"http://127.0.0.1:{client.port + 1}"},
        {"Origin": "null"},
    ]
    for method, path in routes:
        for root in ("/", f"/{'0' * 32}/", f"{client.root[:-2]}/", "/%D1%8F/"):
            assert client.send(method, root + path, b"{}")[0] == 403
        for headers in foreign:
            assert client.send(method, path, b"{}", **headers)[0] == 403
    assert contents(folder) == before
    assert client.address.startswith("http://127.0.0.1:")
    assert client.send("GET", "", Origin=f"http://127.0.0.1:{client.port}")[0] == 200


def test_only_the_chapters_files_and_the_pages_own_are_served(client, folder):
    for path in ("output/project.toml", "output/..%2Fproject.toml", "output/..%5Cproject.toml"):
        assert client.send("GET", f"{client.project_path}/{path}")[0] == 404
    assert client.send("GET", "static/..%2Fserver.py")[0] == 404
    for action, body in [("__init__", "{}"), ("open", "["), ("open", '{"path": 1}')]:
        status, answer = client.send("POST", f"api/{action}", body)
        assert status in (400, 404) and "Обновите" in json.loads(answer)["error"]


def test_uploads_stay_inside_the_project(client, folder):
    before = contents(folder)
    for name in ("../a.csv", "..\\a.csv", "C:a.csv", "NUL.csv", ".a.csv", "a.bat", "я" * 200, ""):
        assert upload(client, name) == 400, name
    assert contents(folder) == before and not contents(folder.parent)


def test_a_taken_name_is_replaced_only_when_asked_and_the_old_file_is_kept(client, folder):
    before = contents(folder)
    assert upload(client, "SOURCES.csv") == 409
    assert contents(folder) == before
    assert upload(client, "SOURCES.csv", b"id\n1\n", replace="yes") == 200
    assert contents(folder) == before | {"sources.csv": b"id\n1\n"}
    assert contents(folder / "Замененные файлы") == {"sources.csv": before["sources.csv"]}


def test_a_file_over_the_limit_leaves_nothing(tmp_path, monkeypatch):
    async def chunks():
        for _ in range(3):
            yield b"12345"

    monkeypatch.setattr(grid, "MAX_FILE_BYTES", 14)
    receiving = files.receive(tmp_path, "a.csv", chunks(), replace=False)
    with pytest.raises(Refusal, match="100 МБ"):
        receiving.send(None)
    assert not contents(tmp_path)


def test_a_tab_left_on_another_project_changes_nothing(client, folder, tmp_path):
    stale = client.project_path
    client.workspace("open", path=str(other := village(tmp_path / "Другое")))
    body = json.dumps({"values": {"base_year": "2020"}})
    assert client.send("POST", f"{stale}/api/settings", body)[0] == 409
    assert contents(other) == contents(folder)


def test_an_example_is_copied_before_it_is_changed(client, home):
    example = resources.EXAMPLES / "mirny"
    before = contents(example)
    client.workspace("open", path=str(example))
    client.project("settings", values={"municipality": "Другой"})
    copy = client.workspace("state")["project"]["path"]
    assert contents(example) == before and copy.startswith(str(home))
    assert reportgen.load(copy).settings.municipality == "Другой"
    assert client.workspace("recent")[0][1] == copy


@pytest.mark.parametrize("example", ["mirny", "chp", "district"])
def test_projects_of_every_kind_have_results_and_cards(client, example):
    client.workspace("example", name=example)
    view = client.project("results")
    assert view["systems"] or view["sources"]
    for at in {0, len(view["houses"]) - 1} if view["houses"] else ():
        assert client.project("house", revision=view["revision"], at=at)["verdict"]
    if view["pipes"]:
        assert client.project("pipe", revision=view["revision"], at=0)["houses"]
        draft = {"relaid": [view["pipes"][0]["id"]]}
        tried = client.project("what_if", revision=view["revision"], draft=draft)
        assert len(tried["verdicts"]) == len(view["houses"])


def test_a_house_has_its_route_and_a_pipe_those_who_cool(client, folder):
    view = client.project("results")
    ids, names = [pipe["id"] for pipe in view["pipes"]], [one["name"] for one in view["houses"]]
    club = client.project("house", revision=view["revision"], at=names.index("Клуб"))
    assert [ids[at] for at in club["route"]] == ["1", "4", "5"]
    [cut_off] = client.project("pipe", revision=view["revision"], at=ids.index("4"))["houses"]
    assert names[cut_off["at"]] == "Клуб"
    # β·ln((20 − t)/(12 − t)), rounded down.
    cold = reportgen.load(folder).climate.design_temp
    hours = math.floor(400 * math.log((20 - cold) / (12 - cold))) / 10
    assert f"до 12 °C за {hours} ч".replace(".", ",") in cut_off["cooling"]


def test_a_what_if_equals_the_project_with_that_pipe_new(client, folder, tmp_path):
    view = client.project("results")
    tried = client.project("what_if", revision=view["revision"], draft={"relaid": ["1"]})
    relaid = TABLES["segments.csv"].replace("1985", "2018")
    twin = reportgen.assess(reportgen.load(village(tmp_path / "twin", segments_csv=relaid)))
    for at, expected in enumerate(twin.survey.consumers["probability"]):
        shown = float(tried["probabilities"][str(at)][1].replace(",", "."))
        assert shown == pytest.approx(expected, abs=1e-5)
    assert client.project("draft", revision=view["revision"])["draft"]["relaid"] == ["1"]


def test_kept_measures_join_the_users_own_and_leave_the_adopted_variant(client, tmp_path):
    own = "action;year;variant;segment\nreplace;2026;Основной;2\n"
    client.workspace("open", path=str(village(tmp_path, measures_csv=own)))
    link = {"start": ["", "ТК-2"], "end": ["", "Школа"], "length_m": 80.5, "diameter_mm": 80}
    keep(client, {"relaid": ["2"], "links": [link]}, variant="=Авось")
    with pytest.raises(RuntimeError, match="уже есть"):
        keep(client, {"relaid": ["2"]}, variant="основной")
    with pytest.raises(RuntimeError, match="от 2026 до 2030"):
        keep(client, {"relaid": ["3"]}, year=2031)
    project = reportgen.load(tmp_path)
    kept = project.measures[project.measures["variant"] == "=Авось"].set_index("action")
    assert (kept.at["replace", "segment"], kept.at["link", "length_m"]) == ("2", 80.5)
    assert kept.at["link", "reserve"] and len(project.measures) == 3
    assert project.settings.plan.variant == "Основной"
    assert (tmp_path / "measures.csv").read_text("utf-8") == own
    assert ";=" not in (tmp_path / "Мероприятия что если.csv").read_text("utf-8")


def test_a_workbook_named_alone_gets_its_kept_measures_until_they_are_removed(client, tmp_path):
    [book] = init_project(tmp_path, "mirny", templates=False)
    book = book.rename(tmp_path / "Мирный.xlsx")
    before = book.read_bytes()
    client.workspace("open", path=str(book))
    pipe = client.project("results")["pipes"][0]["id"]
    keep(client, {"relaid": [pipe]})
    assert reportgen.load(book).measures["segment"].tolist() == [pipe]
    client.project("forget", revision=client.project("results")["revision"], at=0)
    assert reportgen.load(book).measures is None and book.read_bytes() == before


def test_a_cancelled_or_failed_build_leaves_the_earlier_files(client, folder):
    (output := folder / "output").mkdir()
    (output / "chapter.docx").write_text("earlier")
    client.project("build")
    client.project("cancel")
    assert finished_build(client)["cancelled"]
    (folder / "templates").mkdir()
    (folder / "templates" / "chapter.md.j2").write_text("{{ misspelt }}")
    client.project("build")
    assert "Такой переменной нет" in finished_build(client)["error"]
    assert [(f.name, f.read_text()) for f in output.iterdir()] == [("chapter.docx", "earlier")]
    with pytest.raises(RuntimeError, match="Сначала соберите"):
        client.project("next_year")


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot press Ctrl+C there")
def test_stopping_the_program_mid_build_leaves_the_project_as_it_was(tmp_path):
    folder = village(tmp_path / "Село")
    before = contents(folder)
    with served(tmp_path) as own:
        own.workspace("open", path=str(folder))
        own.project("build")
        while not any(folder.glob("output/.building-*")):
            assert own.workspace("state")["build"]["running"]
            time.sleep(0.02)
        own.process.terminate()
        assert own.process.wait() == 0
    assert contents(folder) == before and not (folder / "output").exists()


def test_bad_input_is_explained(client, folder):
    with pytest.raises(RuntimeError, match="Проверьте путь"):
        client.workspace("open", path=str(folder / "нет"))
    (folder / "project.toml").write_text(f"{SETTINGS}[[[", "utf-8")
    data = client.project("data")
    assert not data["ready"] and data["problems"][0]["row"] == 8
    with pytest.raises(RuntimeError, match="есть ошибки"):
        client.project("build")


def test_other_commands_import_nothing_of_the_page(tmp_path):
    script = (
        "import sys; from reportgen.cli import main\n"
        "main(['build', 'inputs/chp', '--formats', 'json', '-o', sys.argv[1]])\n"
        "sys.exit(bool({'reportgen.page', 'starlette', 'uvicorn', 'tomlkit'} & {*sys.modules}))"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT, capture_output=True)
    assert done.returncode == 0 and (tmp_path / "results.json").exists()


def test_the_windows_launcher_has_windows_line_ends():
    text = (ROOT / "Запустить.bat").read_bytes()
    assert text.count(b"\n") == text.count(b"\r\n") > 0 and text.startswith(b"@echo off")


def test_a_save_in_a_subfolder_is_noticed(client, tmp_path):
    village(tmp_path, project_toml=f'{SETTINGS}[input]\nfolders = ["Сети"]\n')
    (tmp_path / "Сети").mkdir()
    pipes = (tmp_path / "segments.csv").rename(tmp_path / "Сети" / "segments.csv")
    client.workspace("open", path=str(tmp_path))
    assert client.project("data")["ready"] and client.project("data")["ready"]
    pipes.write_text(TABLES["segments.csv"].replace(";60;", ";много;"), "utf-8")
    assert not client.project("data")["ready"]


def test_a_missing_table_of_sources_is_made_from_the_register(client, tmp_path):
    header, *rows = TABLES["segments.csv"].splitlines()
    pipes = "\n".join([f"system;{header}", *(f"Котельная;{row}" for row in rows)])
    (village(tmp_path, segments_csv=pipes) / "sources.csv").unlink()
    client.workspace("open", path=str(tmp_path))
    assert not client.project("data")["ready"]
    assert client.project("list_sources") == "Источники.xlsx"
    assert reportgen.load(tmp_path).sources["id"].tolist() == ["Котельная"]
    assert client.project("list_sources") == "Источники (2).xlsx"
