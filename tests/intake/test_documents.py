"""Word files and archives as grids, and the refusal of bad ones."""

import io
import random
import stat
import zipfile

import pytest

from reportgen.intake.files import archive, books, grid, word
from reportgen.intake.loader import load_project
from reportgen.office import libreoffice
from reportgen.problems import InputError
from tests.intake.helpers import NETWORK, TOML, assert_our_segments, errors_of, rows_of, write
from tools.word_files import Xml, document, heading, paragraph, row, run, table

PIPES = table(rows_of(NETWORK["segments"]))


def grids(*blocks):
    book = word.WordFile("а.docx", document(*blocks))
    return {name: book.grid(name, len) for name in book.sheets}


def only(*blocks):
    [found] = grids(*blocks).values()
    return found


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as written:
        for name, data in files.items():
            written.writestr(name, data)
    return stream.getvalue()


def refusal(folder, name, data):
    (folder / "project.toml").write_text(TOML, "utf-8")
    (folder / name).write_bytes(data)
    return next(problem for problem in errors_of(folder) if problem.file.startswith(name))


def test_tracked_deletions_are_not_data_and_insertions_are():
    changed = Xml(
        f"<w:del>{run('50').replace('w:t', 'w:delText')}</w:del><w:ins>{run('80')}</w:ins>"
    )
    moved = Xml(f"{run('7')}<w:moveFrom>{run('0')}</w:moveFrom>")
    deleted = row(["снесен", "1"], properties="<w:trPr><w:del/></w:trPr>")
    assert only(table(["а | б", deleted, [changed, moved]])).rows == {1: ["а", "б"], 2: ["80", "7"]}


def test_what_a_cell_shows_is_what_is_read():
    raised = '<w:vertAlign w:val="superscript"/>'
    cells = [
        Xml(run("1985") + run("1)", raised)),
        Xml(run("5,7·10") + run("-6", raised)),
        Xml(run("ТК") + "<w:r><w:noBreakHyphen/></w:r>" + run("6")),
        Xml(run("50", "<w:strike/>") + run("80")),
        Xml(run("9") + run("9", "<w:vanish/>")),
    ]
    struck = [run(text, "<w:strike/>") for text in "абвгд"]
    found = only(table([cells, struck]))
    assert found.rows[1] == ["1985", "5,7·10⁻⁶", "ТК-6", "80", "9"]
    assert (found.rows[2], found.struck_rows) == (list("абвгд"), {2})


def test_merged_cells_and_a_dragged_border():
    found = only(table(["а | б | <", "^ | в | г"]))
    assert found.rows == {1: ["а", "б", ""], 2: ["", "в", "г"]}
    assert sorted(found.merges) == [((0, 0), (1, 0)), ((0, 1), (0, 2))]
    dragged = table(["а | < | б | в", "1 | 2 | < | 3"], widths=[1000, 30, 1000, 1000])
    assert only(dragged).rows == {1: ["а", "б", "в"], 2: ["1", "2", "3"]}


@pytest.mark.parametrize(
    "above",
    [
        ["Таблица 2.1 – Котлы"],
        ["Табл. 2.1. Котлы"],
        ["Таблица № 2.1", "Котлы"],
        ["Котлы", "Таблица 2.1"],
    ],
)
def test_a_table_is_named_by_its_caption_in_any_form(above):
    found = grids(heading("Глава 1"), heading("1.2 Источники", 2), *above, PIPES)
    assert list(found) == ["Таблица 2.1 – Котлы"]
    assert found["Таблица 2.1 – Котлы"].caption.headings == ("1.2 Источники", "Глава 1")


@pytest.mark.parametrize("between", [["Продолжение таблицы 1"], [""], ["Окончание табл. 1"]])
@pytest.mark.parametrize("again", [[], ["а | б | в"], ["1 | 2 | 3"]])
def test_a_continuation_joins_its_table(between, again):
    first, rest = table(["а | б | в", "г | 5 | 6"]), table([*again, "д | 7 | 8"])
    rows = only("Таблица 1 – Сети", first, *between, rest).rows
    assert [cells[0] for cells in rows.values()] == ["а", "г", "д"]


def test_a_continuation_with_other_columns_is_a_table_of_its_own():
    first, rest = (table([f"Показатель | {year}", "Потери | 1"]) for year in (2024, 2030))
    found = grids("Таблица 1 – Баланс", first, "Продолжение таблицы 1", rest)
    assert list(found) == ["Таблица 1 – Баланс", "Таблица 1 – Баланс (2)"]


@pytest.mark.parametrize("between", [[], ["Текст между таблицами."]])
def test_captions_under_their_tables(between):
    first, second = table(["а | б", "1 | 5"]), table(["в | г", "2 | 6"])
    found = grids(
        "Текст.", first, "Таблица 1 – Один", *between, second, "Таблица 2 – Два", "Текст."
    )
    assert {name: own.rows[1][0] for name, own in found.items()} == {
        "Таблица 1 – Один": "а",
        "Таблица 2 – Два": "в",
    }


def test_a_table_inside_a_frame_and_a_list_of_tables():
    frame = Xml(
        f"<w:tbl><w:tr><w:tc>{paragraph('Таблица 1 – Сети')}{PIPES}<w:p/></w:tc></w:tr></w:tbl>"
    )
    listed = paragraph(Xml(run("Таблица 9 – Чужая") + "<w:r><w:tab/></w:r>" + run("12")))
    assert list(grids(frame, listed, "Текст", PIPES)) == ["Таблица 1 – Сети", "2-я таблица – Текст"]


def test_pipes_in_a_word_file(tmp_path):
    (write(tmp_path, segments=None) / "Письмо.docx").write_bytes(document("Сообщаем:", PIPES))
    assert_our_segments(load_project(tmp_path))


@pytest.mark.skipif(libreoffice.find() is None, reason="LibreOffice is not installed")
def test_an_older_format_goes_through_the_office_suite(tmp_path):
    def line(cells):
        borders = "".join(rf"\cellx{1500 * n}" for n in range(1, len(cells) + 1))
        texts = ("".join(rf"\u{ord(letter)}?" for letter in cell) for cell in cells)
        return rf"\trowd{borders}" + "".join(rf"\intbl {text}\cell" for text in texts) + r"\row"

    body = "".join(map(line, rows_of(NETWORK["segments"])))
    (write(tmp_path, segments=None) / "Сети.rtf").write_text(rf"{{\rtf1\ansi {body}\pard\par}}")
    assert_our_segments(load_project(tmp_path))


def test_without_an_office_suite_the_advice_is_to_save_as_docx(tmp_path, monkeypatch):
    monkeypatch.setattr(libreoffice, "find", lambda: None)
    monkeypatch.setattr("reportgen.office.word.find", lambda: None)
    assert "docx" in refusal(tmp_path, "Схема.doc", books.OLE + b"no suite").advice


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("Схема.docx", document(PIPES)[:-200], "поврежден"),
        ("Схема.docx", b"", "пуст"),
        ("Схема.docx", zipped({"a": "b"}), "поврежден"),
        ("Схема.docx", document(Xml("<w:p>")), "поврежден"),
        ("Схема.docx", books.OLE + "EncryptedPackage".encode("utf-16-le"), "паролем"),
        ("Схема.pdf", b"%PDF-1.7", "PDF"),
        ("Данные.rar", b"Rar!", "zip"),
        ("Данные.zip", b"PK\x03\x04 and no more", "поврежден"),
        ("Данные.zip", zipped({"a.exe": "b"}), "нет таблиц"),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_read_is_refused_by_name(tmp_path, name, data, words):
    assert words in refusal(tmp_path, name, data).message


def test_a_damaged_document_beside_a_whole_project_is_only_a_warning(tmp_path):
    (write(tmp_path) / "Участки.docx").write_bytes(b"PK")
    [warning] = [one for one in load_project(tmp_path).warnings if one.file == "Участки.docx"]
    assert warning.severity == "warning"


def test_no_damage_to_a_document_is_a_crash():
    whole, chance = document("Таблица 1", table(["а | б | <", "^ | 1 | 2"])), random.Random(22)
    parts = zipfile.ZipFile(io.BytesIO(whole))
    parts, outcomes = {name: parts.read(name) for name in parts.namelist()}, set()
    for _ in range(300):
        tags = parts["word/document.xml"].replace(
            b'"2"', chance.choice([b'"0"', b'"9999"', b'"x"'])
        )
        tags = tags.replace(b"><", b">\0<").split(b"\0")
        del tags[chance.randrange(len(tags))]
        data = bytearray(zipped(parts | {"word/document.xml": b"".join(tags)}))
        data[chance.randrange(len(data))] ^= chance.choice([0, 255])
        try:
            book = word.WordFile("а.docx", bytes(data))
            outcomes |= {bool(book.grid(name, len).rows) for name in book.sheets}
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize(
    ("module", "limit", "name", "data"),
    [
        (word, "MAX_TABLES", "Схема.docx", document(*[PIPES, "текст"] * 4)),
        (word, "MAX_DOCUMENT_ROWS", "Схема.docx", document(PIPES, "строки")),
        (grid, "MAX_UNPACKED_BYTES", "Схема.docx", document(PIPES, "объем")),
        (grid, "MAX_UNPACKED_BYTES", "Данные.zip", zipped({"Участки.csv": "a" * 4})),
        (archive, "MAX_FILES", "Данные.zip", zipped({"б.zip": zipped(dict.fromkeys("абв", ""))})),
    ],
    ids=range(5),
)
def test_a_document_or_an_archive_over_a_limit_is_refused(
    tmp_path, monkeypatch, module, limit, name, data
):
    monkeypatch.setattr(module, limit, 3)
    assert refusal(write(tmp_path), name, data).kind == grid.PAST_LIMIT


@pytest.mark.parametrize("entry", ["../а.csv", "б/../../а.csv", "/а.csv", "C:/а.csv", "..\\а.csv"])
def test_an_entry_that_points_outside_refuses_the_archive(tmp_path, entry):
    folder = write(tmp_path / "проект")
    assert refusal(folder, "Данные.zip", zipped({entry: "а;б"})).kind == archive.UNSAFE
    assert [path.name for path in tmp_path.iterdir()] == ["проект"]


def test_a_link_and_a_password_in_an_archive(tmp_path):
    link = zipfile.ZipInfo("Участки.csv")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    assert refusal(tmp_path, "а.zip", zipped({link: "../Участки.csv"})).kind == archive.UNSAFE
    locked = bytearray(zipped({"a.csv": "a"}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    assert "паролем" in refusal(tmp_path, "а.zip", bytes(locked)).message


def test_a_whole_project_in_an_archive_made_by_windows(tmp_path):
    inner = zipped({"segments.csv": NETWORK["segments"]})
    files = {"P/project.toml": TOML, "P/XXXXXXXXXXX.csv": NETWORK["consumers"], "P/x.zip": inner}
    data = zipped(files | {"P/sources.csv": NETWORK["sources"], "__MACOSX/._sources.csv": "?"})
    (path := tmp_path / "Онега.zip").write_bytes(
        data.replace(b"X" * 11, "Потребители".encode("cp866"))
    )
    project = load_project(path)
    assert_our_segments(project)
    assert (project.name, len(project.consumers)) == ("Онега", 2)


def test_a_backup_archive_beside_a_project_changes_nothing(tmp_path):
    older = NETWORK["segments"].replace("1250.5", "900")
    files = {
        "2024/segments.csv": older,
        "Участки.csv": older,
        "Потребители.csv": "узел;нагрузка\n?;?",
    }
    (write(tmp_path) / "Резерв.zip").write_bytes(zipped(files | {"project.toml": TOML}))
    project = load_project(tmp_path)
    assert_our_segments(project)
    assert len(project.consumers) == 2


def test_a_word_file_alone_is_told_what_it_lacks(tmp_path):
    (path := tmp_path / "Схема.docx").write_bytes(document(PIPES))
    [error] = errors_of(path)
    assert "базовый год" in error.message
    assert "страницу" in error.advice
