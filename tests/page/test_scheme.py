"""From last year's scheme in Word to a chapter with no conditions, in a real Chromium."""

import docx
from playwright.sync_api import expect

from tests.intake import schemes
from tests.page.test_browser import (  # noqa: F401
    PATIENCE_MS,
    chromium,
    go_to,
    page,
    press,
    pytestmark,
    start_anew,
)
from tools.make_returned_request import filled_in


def saved(page, label, folder):  # noqa: F811
    with page.expect_download() as download:
        page.get_by_label(label).click()
    download.value.save_as(file := folder / download.value.suggested_filename)
    return file


def test_a_word_file_a_chapter_a_request_and_its_return(page, client, tmp_path):  # noqa: F811
    (scheme := tmp_path / "Схема 2024.docx").write_bytes(schemes.by_house())
    start_anew(page, client)
    page.get_by_label("Название проекта").fill("Поселок")
    page.locator("input[type=file]").set_input_files(scheme)
    page.get_by_label("Муниципальное образование").fill("Вымышленное поселение")
    page.get_by_label("Базовый год").fill("2025")
    page.get_by_label("Ближайшая метеостанция").fill("тоть")
    page.get_by_role("option", name="Тотьма").click()
    go_to(page, "Данные")
    listed = page.locator(".sheets .item")
    expect(listed.nth(1)).to_contain_text("Таблица 2.1 – Технические характеристики")
    expect(listed.last).to_contain_text("не используется")

    go_to(page, "Глава")
    press(page, "Собрать главу")
    expect(page.get_by_text("Глава готова")).to_be_visible(timeout=PATIENCE_MS)
    chapter = docx.Document(saved(page, "Сохранить chapter.docx", tmp_path))
    assert "из прежней редакции схемы" in "".join(chapter.element.itertext())

    go_to(page, "Результаты")
    expect(page.locator(".system .chip.conditional")).to_have_count(2)
    press(page, "Запросить недостающие данные")
    request = saved(page, "Сохранить Запрос данных.xlsx", tmp_path)
    press(page, "Закрыть")

    def answer(source, field):
        return "да" if (source, field) == ("Котельная № 1", "Работал без отказов") else None

    (returned := tmp_path / "Ответ МУП.xlsx").write_bytes(filled_in(request.read_bytes(), answer))
    go_to(page, "Проект")
    page.locator("input[type=file]").set_input_files(returned)
    settled = page.get_by_role("dialog").locator(".row")
    expect(settled).to_have_count(1)
    expect(settled).to_contain_text("Котельная № 1")
    expect(settled.locator(".chip")).to_have_text("соответствует нормативам")
    press(page, "Закрыть")
    go_to(page, "Результаты")
    expect(page.locator(".system .chip.pass")).to_have_count(1)
    expect(page.locator(".system .chip.conditional")).to_have_count(1)
