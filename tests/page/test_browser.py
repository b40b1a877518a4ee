"""The page in a real Chromium, used by its visible words."""

import json

import docx
import pytest
from playwright.sync_api import expect

import reportgen
from reportgen import resources
from tests.page.projects import TABLES, contents, village
from tools import page_driver

pytestmark = pytest.mark.skipif(
    page_driver.find_browser() is None,
    reason="no Chromium, Chrome or Edge is installed (REPORTGEN_BROWSER may name one)",
)
MARKUP = "<img src=x onerror=alert(1)>"
PATIENCE_MS = 180_000
expect.set_options(timeout=PATIENCE_MS / 3)


@pytest.fixture(scope="module")
def chromium():
    with page_driver.browser() as running:
        yield running


@pytest.fixture
def page(chromium, client):
    """Whatever the test does, nothing is fetched from elsewhere, run by a name, or thrown."""
    tab, mishaps = chromium.new_page(viewport=page_driver.SCREEN), []
    tab.set_default_timeout(PATIENCE_MS / 3)
    tab.on("pageerror", mishaps.append)
    tab.on("dialog", lambda box: (mishaps.append(box.message), box.dismiss()))
    tab.on("request", lambda own: own.url.startswith(client.address) or mishaps.append(own.url))
    yield tab
    tab.close()
    assert not mishaps


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def go_to(page, step):
    page.get_by_role("navigation").get_by_role("button", name=step).click()


def find(page, text):
    page.get_by_label("Поиск").fill(text)
    page.keyboard.press("Enter")


def start_anew(page, client):
    page.goto(client.address)
    if client.workspace("state")["project"]:
        press(page, "Открыть другой проект")
    expect(page.get_by_text("С чего начнем?")).to_be_visible()


def test_from_the_districts_raw_files_to_a_docx_and_next_year(page, client, home, tmp_path):
    raw = sorted((resources.EXAMPLES / "district").glob("*.xlsx"))
    start_anew(page, client)
    page.get_by_label("Название проекта").fill("Район")
    page.locator("input[type=file]").set_input_files(raw)
    page.get_by_label("Муниципальное образование").fill(f"Район {MARKUP}")
    page.get_by_label("Базовый год").fill("2025")
    page.get_by_label("Ближайшая метеостанция").fill("тоть")
    page.get_by_role("option", name="Тотьма").click()
    expect(page.get_by_text("В данных есть ошибки")).to_be_visible()
    press(page, "Далее")
    expect(page.locator(".read tbody tr")).to_have_count(15)
    page.get_by_label("Год прокладки при отсутствии данных").fill("1988")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Ошибок нет")).to_be_visible()
    press(page, "Далее")
    expect(page.locator(".system")).to_have_count(14)
    go_to(page, "Глава")
    (output := home / "Район" / "output").mkdir()
    (output / "chapter.docx").write_text("my edits")
    press(page, "Собрать заново")
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.reload()
    expect(page.get_by_text("Глава готова")).to_be_visible(timeout=PATIENCE_MS)
    expect(page.get_by_alt_text("Страница 1 из")).not_to_have_js_property("naturalWidth", 0)
    with page.expect_download() as download:
        page.get_by_label("Сохранить chapter.docx").click()
    download.value.save_as(tmp_path / "chapter.docx")
    text = "".join(docx.Document(tmp_path / "chapter.docx").element.itertext())
    assert f"Район {MARKUP}" in text and "Оценка надежности теплоснабжения" in text

    expect(page.get_by_text("В прежних файлах могли быть ваши правки")).to_be_visible()
    assert contents(output / "Замененные файлы") == {"chapter.docx": b"my edits"}

    folder = home / "Район"
    assert len(raw) == 3 and all(contents(folder)[f.name] == f.read_bytes() for f in raw)
    [by_command] = reportgen.build(folder, tmp_path, formats=["json"])
    ours, theirs = (
        json.loads(f.read_bytes()) for f in (folder / "output/results.json", by_command)
    )
    assert ours["consumers"] == theirs["consumers"] and ours["assumptions"] == theirs["assumptions"]

    press(page, "Начать проект следующего года")
    expect(page.get_by_label("Базовый год")).to_have_value("2026")
    assert reportgen.load(home / "Район 2026").previous.base_year == 2025
    assert reportgen.load(folder).settings.base_year == 2025


def test_values_are_corrected_and_facts_entered_without_touching_the_files(page, client, tmp_path):
    pipes = TABLES["segments.csv"].replace("1985", "1975 (акт 2015)").replace(";60;", ";много;")
    folder = village(tmp_path, segments_csv=pipes + "6;Справочно;всего труб;много;0;0\n")
    before = contents(folder)
    client.workspace("open", path=str(folder))
    page.goto(f"{client.address}#data")
    page.locator(".problem", has_text="строка 7").first.get_by_text("Пропустить строку").click()
    expect(page.get_by_text("Ошибок: 1.")).to_be_visible()
    press(page, "Исправить значение")
    page.get_by_label("Значение").fill("шестьдесят")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Это не число")
    page.get_by_label("Значение").fill("60")
    page.keyboard.press("Enter")
    expect(page.locator(".read tbody")).to_contain_text("650")
    page.get_by_label("Год прокладки: 1").fill("2015")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Их нет.")).to_be_visible()
    press(page, "Внести сведения")
    page.get_by_label("Значение").fill("да")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Резервное электроснабжение → да")).to_be_visible()

    project = reportgen.load(folder)
    assert project.segments["length_m"].tolist() == [300, 50, 60, 200, 40]
    assert (project.segments["year"][0], project.sources["reserve_power"][0]) == (2015, True)
    assert all(contents(folder)[name] == before[name] for name in TABLES)
    page.locator(".row", has_text="Год прокладки → 2015").get_by_text("Отменить").click()
    expect(page.get_by_label("Год прокладки: 1")).to_be_visible()


def test_an_unknown_header_is_mended_by_pointing_and_a_saved_file_is_read_again(
    page, client, tmp_path
):
    pipes = TABLES["segments.csv"].replace("length_m", "Графа Б")
    client.workspace("open", path=str(village(tmp_path, segments_csv=pipes)))
    page.goto(f"{client.address}#data")
    expect(page.get_by_text("Нет нужного столбца")).to_be_visible()
    press(page, "segments.csv")
    page.get_by_label("Столбец «Графа Б»").select_option(label="Длина, м")
    expect(page.get_by_text("Ошибок нет")).to_be_visible()
    assert reportgen.load(tmp_path).segments["length_m"].tolist() == [300, 50, 60, 200, 40]
    assert (tmp_path / "segments.csv").read_text("utf-8") == pipes

    (tmp_path / "segments.csv").write_text(pipes.replace(";60;", ";много;"), "utf-8")
    expect(page.locator(".grid td.error")).to_have_text("много")


def test_a_sheet_with_no_known_word_is_dropped_in_and_explained_by_pointing(page, client, tmp_path):
    (village(tmp_path) / "segments.csv").unlink()
    rows = ["Котельная;ТК-1", "ТК-1;Школа", "ТК-1;Дом", "ТК-1;Дом", "ТК-1;Клуб"]
    text = "Графа А;Графа Б;Графа В;Графа Г;Графа Д\n" + "".join(
        f"{ends};0,{n + 1};{100 + n};1990\n" for n, ends in enumerate(rows)
    )
    start_anew(page, client)
    press(page, "Открыть папку")
    expect(page.locator(".browser button").first).to_be_visible()
    page.get_by_label("Путь к папке").fill(str(tmp_path))
    press(page, "Открыть эту папку")
    expect(page.get_by_role("button", name="consumers.csv")).to_be_visible()
    drop(page, "Ответ.csv", text)
    expect(page.get_by_role("button", name="Ответ.csv")).to_be_visible()
    drop(page, "Ответ.csv", "другое")
    press(page, "Оставить прежний")

    def point(label, option):
        redrawn = page.locator(".grid").element_handle()
        page.get_by_label(label, exact=True).select_option(label=option)
        redrawn.wait_for_element_state("hidden")

    press(page, "Далее")
    press(page, "Ответ.csv")
    point("Что это за таблица", "Участки")
    meanings = ["Начало", "Конец", "Длина, м", "Диаметр, мм", "Год прокладки"]
    for letter, meaning in zip("АБВГД", meanings, strict=True):
        point(f"Столбец «Графа {letter}»", meaning)
    point("Единица столбца «Графа В»", "км")
    press(page, "Кольцо настоящее")
    expect(page.get_by_text("Подозрительное кольцо")).to_have_count(0)
    pipes = reportgen.load(tmp_path).segments
    assert pipes["length_m"].tolist() == [100, 200, 300, 400, 500]
    assert not pipes["suspect"].any() and (tmp_path / "Ответ.csv").read_text("utf-8") == text


def drop(page, name, text):
    page.evaluate(
        """([name, text]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        [name, text],
    )


def test_a_field_is_saved_when_the_tab_is_left_with_the_cursor_in_it(page, client, tmp_path):
    client.workspace("open", path=str(village(tmp_path)))
    page.goto(client.address)
    expect(page.get_by_text("Данные прочитаны")).to_be_visible()
    page.get_by_label("Муниципальное образование").fill("Новое село")
    page.reload()
    expect(page.get_by_label("Муниципальное образование")).to_have_value("Новое село")


def test_a_link_is_tried_on_the_showcase_and_kept(page, client):
    start_anew(page, client)
    press(page, "Город Кольцевая")
    expect(page.get_by_text("Данные прочитаны")).to_be_visible()
    go_to(page, "Результаты")
    farm = page.locator(".system", has_text="Совхозная")
    expect(farm.locator(".chip")).to_have_text("не соответствует")
    expect(farm.locator(".check", has_text="Причина")).to_contain_text("остановки источника")
    go_to(page, "Что если")
    expect(page.get_by_role("tab", name="Перемычка")).to_be_visible()
    expect(page.locator("[data-drawn]")).to_be_visible()
    page.get_by_role("tab", name="Перемычка").click()
    view = client.project("results")
    places = {node["key"][1]: node["at"] for node in view["nodes"]}
    for name in ("ТК-26", "ТК-36"):
        page.locator("canvas").click(position=on_whole_map(page, view, places[name]))
    failing = page.locator(".compare tr", has_text="не соответствует").locator("td")
    expect(page.locator(".cost")).to_contain_text("млн")
    before, after = map(int, failing.all_inner_texts())
    assert after < before

    page.reload()
    expect(page.get_by_text("Перемычка ТК-26 – ТК-36")).to_be_visible()
    press(page, "Сохранить в проекте")
    page.get_by_label("Вариант развития").fill("Со страницы")
    page.get_by_role("dialog").get_by_role("button", name="Сохранить").click()
    expect(page.get_by_text("Сохранено в варианте")).to_be_visible()
    measures = reportgen.load(client.workspace("state")["project"]["path"]).measures
    kept = measures[measures["variant"] == "Со страницы"]
    assert kept[["action", "from", "to"]].to_numpy().tolist() == [["link", "ТК-26", "ТК-36"]]


def on_whole_map(page, view, point):
    """The network is centred, with a margin of 84 pixels on its tighter side."""
    box = page.locator("canvas").bounding_box()
    xs, ys = zip(*(node["at"] for node in view["nodes"]), strict=True)
    spans = max(xs) - min(xs), max(ys) - min(ys)
    scale = min((box["width"] - 168) / spans[0], (box["height"] - 168) / spans[1])
    return {
        "x": box["width"] / 2 + (point[0] - min(xs) - spans[0] / 2) * scale,
        "y": box["height"] / 2 - (point[1] - min(ys) - spans[1] / 2) * scale,
    }


def test_markup_in_names_stays_text(page, client, tmp_path):
    tables = {
        name.replace(".", "_"): text.replace("Клуб", MARKUP).replace("Котельная", f"К {MARKUP}")
        for name, text in TABLES.items()
    }
    client.workspace("open", path=str(village(tmp_path, **tables)))

    def shows_it(place):
        expect(page.locator(place).first).to_contain_text(MARKUP)
        expect(page.locator("main img")).to_have_count(0)

    page.goto(f"{client.address}#data")
    press(page, "consumers.csv")
    shows_it(".grid")
    go_to(page, "Результаты")
    page.get_by_label("Поиск").fill("onerror")
    shows_it(".found")
    page.keyboard.press("Enter")
    shows_it(".details h2")
    page.locator(".details .item", has_text="ТК-1 – ТК-2").click()
    expect(page.get_by_text("При отказе теряют тепло: 1")).to_be_visible()
    shows_it(".details .rows:not(.section .rows)")
    go_to(page, "Что если")
    expect(page.get_by_role("tab", name="Переложить трубы")).to_be_visible()
    find(page, "ТК-2 onerror участок")
    page.get_by_label("переложить").check()
    shows_it(".panel .row")
    expect(page.locator(".cost")).to_contain_text("Стоимость не определена")
