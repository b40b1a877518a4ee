"""Notes, marks and files that are not read as data, and what each does to the verdicts."""

import io
import struct
import zipfile

import docx
import pytest
import xlwt
from docx.enum.style import WD_STYLE_TYPE

from reportgen.calc.elements import LAST_SOUND_AGE
from reportgen.intake.files.books import open_book
from reportgen.intake.files.word import WordFile
from reportgen.intake.linking.targets import DANGLING
from reportgen.intake.loader import load_project
from reportgen.resources import PROGRAM
from tests.intake.helpers import SEGMENTS, TOML, assumed, load, rows_of, warned, write
from tests.intake.test_documents import zipped
from tests.intake.test_formulas import as_xlsb
from tools.word_files import document, run, table

BOILERS = "Котельная;Марка котла;Мощность котла, Гкал/ч\nКотельная;КВр-1;1\nКотельная;КВр-2;2\n"
OUT = "Примечание: котел № 2 выведен из эксплуатации."
STRIKE = "<w:strike/>"


def is_conditional(project):
    return "open_question" in project.doubted


def with_letter(folder, *blocks, toml=TOML, **tables):
    (write(folder, toml, **tables) / "Письмо.docx").write_bytes(document(*blocks))
    return load_project(folder)


def test_a_list_in_which_no_valve_can_be_placed_is_reported(tmp_path):
    [asked] = warned(load(tmp_path, valves="Узел;Положение\nЗ-1;закрыта\n"), DANGLING)
    assert (asked.file, asked.row, asked.question.decisive) == ("valves.csv", 2, True)
    assert len(load(tmp_path, valves="Узел;Положение\nТК-1;открыта\n").valves) == 1


@pytest.mark.parametrize(
    ("lines", "matters"),
    [
        ([OUT], True),
        (["* № 2 в ремонте"], True),
        (["* снят"], True),
        (["Примечания:", "1. Второй стоит с весны, ждем запчасти."], True),
        (["Котел № 2 выведен из эксплуатации в мае."], True),
        (["Примечание: данные приведены по состоянию на 01.01.2025 г."], False),
        (["Котел № 2 не работает. Гл. инженер Петров И.И."], True),
        (["По данным МУП «Тепло» один КВр-0,93 списан"], True),
        (["Примечание: информация предоставлена теплоснабжающей организацией"], False),
        (["Примечание: мощность котлов указана по режимным картам"], False),
        (["Примечание: все котлы в работе"], False),
        (["Примечание: все котлы в работе, кроме второго"], True),
        (["* по данным МУП «Тепло»"], False),
        (["Начальник котельной Иванов И.И.", "Исп. Петрова, 12.01.2025"], False),
        (["Начальник участка по ремонту котлов Иванов И.И."], False),
    ],
)
def test_a_note_under_boilers_is_a_question_and_a_signature_is_not(tmp_path, lines, matters):
    assert is_conditional(load(tmp_path / "a", boilers=BOILERS + "\n".join(lines))) == matters
    letter = with_letter(tmp_path / "b", "Таблица 1 – Котлы", table(rows_of(BOILERS)), *lines)
    assert is_conditional(letter) == matters
    rows = [*rows_of(BOILERS), *([line, "<", "<"] for line in lines)]
    assert is_conditional(with_letter(tmp_path / "c", "Таблица 1 – Котлы", table(rows))) == matters


@pytest.mark.parametrize("note", [OUT, ""])
def test_a_note_between_stacked_tables_counts_and_the_next_title_does_not(tmp_path, note):
    loads = "Котельная;Присоединенная нагрузка, Гкал/ч;Установленная мощность, Гкал/ч\n"
    sheet = f"Таблица 1 – Котлы\n{BOILERS}{note}\n\nНагрузка на котлы\n{loads}Котельная;1,75;3\n"
    assert is_conditional(load(tmp_path, Ответ=sheet)) == bool(note)


def test_a_note_counts_though_its_table_only_repeats_the_register(tmp_path):
    sources = BOILERS.replace("Котельная;Марка", "Источник;Марка")
    blocks = "Таблица 1 – Котлы", table(rows_of(BOILERS))
    assert is_conditional(with_letter(tmp_path, *blocks, OUT, sources=sources))
    prose = "Котлы работают на угле."
    assert not is_conditional(with_letter(tmp_path, *blocks, prose, sources=sources))


def test_a_note_under_sources_counts_if_it_names_a_boiler_and_can_be_confirmed(tmp_path):
    sources = "id;installed_gcal_h\nКотельная;3\n"
    assert not is_conditional(load(tmp_path, sources=f"{sources}Примечание: здание в аренде"))
    [asked] = warned(load(tmp_path, sources=sources + OUT), "Непрочитанные примечания")
    assert (asked.row, asked.question.decisive) == (3, True)
    answer = f"Таблица;Объект;Поле;Значение\nВопросы;{asked.question.key};Подтверждено;да\n"
    assert not is_conditional(load(tmp_path, sources=sources + OUT, corrections=answer))


def test_one_struck_cell_in_word_marks_its_row_which_can_then_be_skipped(tmp_path):
    header, first, (house, make, size) = rows_of(BOILERS)
    blocks = "Таблица 1 – Котлы", table([header, first, [house, run(make, STRIKE), size]])
    [asked] = warned(with_letter(tmp_path, *blocks), "Зачеркнутые строки")
    assert asked.question.decisive
    toml = f'{TOML}[input.skip_rows]\n"{asked.mend.key}" = "{asked.mend.choices[0]}"\n'
    assert not is_conditional(with_letter(tmp_path, *blocks, toml=toml))


@pytest.mark.parametrize("backup", ["да", "нет"])
def test_a_struck_backup_source_of_a_consumer_is_not_trusted(tmp_path, backup):
    rows = [["Потребитель", "Узел", "Нагрузка, Гкал/ч", "backup"], ["П1", "Школа", "0,5", "нет"]]
    rows.append(["П2", "Больница", "1", run(backup, STRIKE)])
    project = with_letter(tmp_path, "Таблица 1 – Потребители", table(rows), consumers=None)
    [asked] = warned(project, "Зачеркнутые строки")
    assert asked.question.decisive == (backup == "да")


def test_struck_rows_of_an_xls_workbook(tmp_path):
    book, struck = xlwt.Workbook(), xlwt.easyxf("font: struck_out on")
    sheet, bold = book.add_sheet("Лист"), xlwt.easyxf("font: bold on")
    for row, marked in enumerate((None, 0, 2, 3)):
        for column, value in enumerate(("текст", 1, 2, None)):
            sheet.write(row, column, value, struck if column == marked else bold)
    book.save(tmp_path / "a.xls")
    assert open_book(tmp_path / "a.xls").grid("Лист", len).struck_rows == {2, 3}


@pytest.mark.parametrize("font", [0, 1])
def test_struck_rows_of_an_xlsb_workbook(tmp_path, font):
    as_xlsb(tmp_path / "a.xlsb", formula=False)
    fonts = b"".join(b"\x2b\x04" + struct.pack("<HH", 220, flags) for flags in (0, 8))
    named, own = (b"\x2f\x10" + struct.pack("<3H10x", 0, 0, number) for number in (1 - font, font))
    with zipfile.ZipFile(tmp_path / "a.xlsb", "a") as archive:
        cell_styles = b"\xe9\x04\x04" + struct.pack("<I", 1) + own
        archive.writestr("xl/styles.bin", fonts + named + cell_styles)
    assert bool(open_book(tmp_path / "a.xlsb").grid("Лист1", len).struck_rows) == bool(font)


@pytest.mark.parametrize(
    ("comments", "style", "is_ours"),
    [("", "Основной", False), (PROGRAM, "Основной", True), ("", "Chapter Body Text", True)],
)
def test_a_title_alone_does_not_make_a_chapter_ours(comments, style, is_ours):
    word, stream = docx.Document(), io.BytesIO()
    word.core_properties.title = "Глава 11. Оценка надежности теплоснабжения"
    word.core_properties.comments = comments
    word.styles.add_style(style, WD_STYLE_TYPE.PARAGRAPH)
    word.save(stream)
    assert WordFile("а.docx", stream.getvalue()).is_our_chapter == is_ours


def test_the_side_file_that_macos_adds_for_an_inner_archive_is_no_archive(tmp_path):
    inner = zipped({"boilers.csv": BOILERS})
    archive = write(tmp_path) / "Ответы.zip"
    archive.write_bytes(zipped({"МУП.zip": inner, "__MACOSX/._МУП.zip": b"x"}))
    assert len(load_project(tmp_path).boilers) == 2
    archive.write_bytes(zipped({"МУП.zip": zipped({"Еще.zip": inner})}))
    assert any("слишком глубоко" in one.message for one in load_project(tmp_path).warnings)


@pytest.mark.parametrize("cap", [LAST_SOUND_AGE, LAST_SOUND_AGE + 1])
def test_the_warning_of_no_wear_ends_where_the_calculation_begins_to_age_pipes(tmp_path, cap):
    project = load(tmp_path, f"{TOML}[method]\nage_cap_years = {cap}\n")
    assert ("wear_ignored" in assumed(project)) == (cap == LAST_SOUND_AGE)


@pytest.mark.parametrize("notes", [[], ["Примечание: перемычка заглушена."]])
def test_a_note_under_pipes_in_word_makes_their_rings_suspect(tmp_path, notes):
    rows = rows_of(f"{SEGMENTS}У4;Котельная;ТК-2;90;100;2010\nУ5;ТК-2;ТК-1;90;100;2010\n")
    project = with_letter(tmp_path, "Таблица 1 – Участки", table(rows), *notes, segments=None)
    assert project.segments["suspect"].any() == bool(notes)
