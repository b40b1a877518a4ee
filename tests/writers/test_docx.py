import re
import subprocess
import sys

import pytest

from reportgen.document.tree import Document, Formula, Heading, Paragraph, Ref, Table, Text
from reportgen.writers.docx import write_docx
from reportgen.writers.layout.text import Ruler
from tests.writers import reading
from tests.writers.documents import FORMULAS, HOSTILE, chapter, columns, document, wide_table
from tests.writers.reading import cached_pages, find, paragraphs, part, squeeze, text

REFERENCES = (
    "См. таблицу 11.1, рисунок 11.1, формулу (11.2), раздел 11.2.1, приложение А и таблицу А.1."
)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("docx") / "Глава 11.docx"
    write_docx(chapter(40), path, None, None)
    return path


def test_the_file_is_valid_ooxml(written):
    assert reading.validation_errors(written) == []


def test_text_stays_text(written):
    lines = paragraphs(written)
    assert {HOSTILE, "=1+1", f"{HOSTILE} и 5,7·10⁻⁶ ₽ .", REFERENCES} <= set(lines)


def test_it_is_russian_and_opens_without_a_prompt(written):
    assert set(find(part(written, "styles"), "//w:lang/@w:val")) == {"ru-RU"}
    assert not find(part(written, "settings"), "//w:updateFields")
    assert not find(part(written), "//@w:dirty")
    assert find(part(written, "settings"), "//w:compatSetting/@w:val") == ["15"]


def test_every_field_points_at_a_bookmark(written):
    body = part(written)
    codes = " ".join(find(body, "//w:instrText/text()"))
    names = find(body, "//w:bookmarkStart/@w:name")
    assert len(names) == len(set(names))
    assert {*re.findall(r"REF (\S+)", codes), *find(body, "//@w:anchor")} <= set(names)
    assert codes.count("TOC ") == 3


def test_caption_fields_count_to_their_cached_values(written):
    counters, seen = {}, []
    for code in find(part(written), "//w:instrText[contains(., 'SEQ')]"):
        name, restart = re.match(r" SEQ (\w+) \\\* ARABIC(?: \\r (\d+))?", code.text).groups()
        counters[name] = int(restart or counters[name] + 1)
        assert text(code.getparent().getnext().getnext()) == str(counters[name])
        seen += [counters[name]] if name.startswith("Таблица") else []
    assert seen == [1, 2, 3, 4, 1]


def test_equations_are_editable(written):
    assert len(find(part(written), "//m:oMathPara")) == len(FORMULAS)


def test_all_numbers_of_an_equation_are_in_one_font(written):
    numbers = find(part(written), "//m:r[m:t='0,5' or m:t='20']")
    assert len(numbers) == 2
    assert [find(run, ".//w:rFonts/@w:ascii") for run in numbers] == [["Cambria Math"]] * 2
    assert not [run for run in numbers if find(run, ".//m:nor")]


def test_tables_repeat_headers_shade_marked_rows_and_merge_totals(written):
    body = part(written)
    grouped, wide = find(body, "//w:tbl[.//w:tblHeader]")[:2]
    assert len(find(grouped, "w:tr[w:trPr/w:tblHeader]")) == 2
    assert [text(c) for c in find(wide, "w:tr[.//@w:fill='D9D9D9']/w:tc[1]")] == ["У2"]
    assert find(wide, "w:tr[last()]//w:gridSpan/@w:val") == ["13"]
    assert not find(body, "//w:tbl[.//w:tblHeader]/w:tr[not(w:trPr/w:cantSplit)]")


def test_turned_tables_share_sections(written):
    turned = [bool(find(size, "@w:orient")) for size in find(part(written), "//w:pgSz")]
    assert turned == [False, False, True, False, True, False]


def test_given_pages_fill_the_contents(tmp_path):
    write_docx(chapter(2), tmp_path / "a.docx", None, {"norms": 77})
    assert cached_pages(tmp_path / "a.docx")["Б.1 Нормы"] == 77


def test_given_pages_are_not_trusted_if_the_front_pages_differ(tmp_path):
    write_docx(chapter(2), tmp_path / "a.docx", None, {"summary": 4})
    assert cached_pages(tmp_path / "a.docx")["Основные выводы"] == 3


@reading.needs_libreoffice
def test_libreoffice_computes_the_same_numbers_and_pages(written):
    pages = reading.pdf_pages(reading.through_libreoffice(written, "pdf"))
    assert squeeze(REFERENCES) in pages[2]
    assert len(cached_pages(written)) == 14
    for title, page in cached_pages(written).items():
        assert squeeze(title) in pages[page - 1]
        assert re.search(rf"{re.escape(squeeze(title))}\.*{page}", pages[1])
    # LibreOffice marks an equation that it cannot read with these.
    assert not set("¿❑") & set("".join(pages))
    assert all(len(page) > 80 for page in pages)


@pytest.mark.parametrize(
    "blocks",
    [
        [],
        [Table("t", "Без строк", columns("А"), [], number="1"), Formula("x")],
        [Formula("x"), wide_table("t", "1", 2)],
        [Heading(2, "Без родителя", number="3.5"), Heading(4, "Глубоко", number="x")],
    ],
)
def test_odd_documents_are_valid(tmp_path, blocks):
    write_docx(Document({"title": "\x02" + "я" * 300}, blocks), tmp_path / "a.docx")
    assert reading.validation_errors(tmp_path / "a.docx") == []
    assert "УТВЕРЖДАЮ" in paragraphs(tmp_path / "a.docx")


def test_a_reference_into_another_volume_is_plain_text(tmp_path):
    volume = document(Paragraph((Ref("elsewhere"),)))
    volume.numbers["elsewhere"] = "Б.1"
    write_docx(volume, tmp_path / "a.docx")
    assert "Б.1" in paragraphs(tmp_path / "a.docx")
    assert not find(part(tmp_path / "a.docx"), "//w:instrText")


def test_word_files_need_no_weasyprint(tmp_path):
    script = (
        "import sys; sys.modules['weasyprint'] = None\n"
        "import reportgen.writers.pdf\n"
        "from reportgen.document.tree import Document, Formula\n"
        "from reportgen.writers.docx import write_docx\n"
        "write_docx(Document({}, [Formula('x')]), sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "a.docx"], check=True)
    assert find(part(tmp_path / "a.docx"), "//m:t/text()") == ["x"]


def test_a_designation_does_not_break_at_its_hyphen(tmp_path):
    sentence = "Участок от ТК-6 до Северо-Западной котельной, 2020-2025."
    write_docx(
        Document({}, [Paragraph((Text(sentence),))]), path := tmp_path / "a.docx", None, None
    )
    assert len(find(part(path), "//w:noBreakHyphen")) == 1
    assert sentence in paragraphs(path)
    assert Ruler("у ТК-6").lines(room=2.7) == [(0, 1), (2, 6)]
