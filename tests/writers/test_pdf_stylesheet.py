"""What a firm's pdf.css, new or as first released, does to the file."""

import re
import tempfile
import zipfile

import pytest
from pypdf import PdfReader

from reportgen.document.tree import Contents, Formula, Heading
from reportgen.problems import InputError
from reportgen.resources import TEMPLATES
from reportgen.writers.layout.look import Look
from reportgen.writers.pdf import PdfUnavailable, load_weasyprint, write_pdf
from reportgen.writers.templating import FIELDS
from tests.factories import CASES
from tests.writers.documents import consumers_table, document, figure, prose
from tests.writers.reading import pdf_pages

try:
    load_weasyprint()
except PdfUnavailable:
    pytest.skip("needs Pango", allow_module_level=True)

from reportgen.writers.pdf.painter import Palette
from reportgen.writers.pdf.renderer import Renderer
from reportgen.writers.pdf.skipped_rules import skipped_rules
from reportgen.writers.pdf.stylesheet import read_stylesheet

STANDARD = (TEMPLATES / "pdf.css").read_text("utf-8")
with zipfile.ZipFile(CASES / "templates-format-1.zip") as archive:
    RELEASED = {name: archive.read(name).decode() for name in ("pdf.html", "pdf.css")}


def with_css(folder, css):
    (folder / "templates").mkdir()
    (folder / "templates" / "pdf.css").write_text(css, encoding="utf-8")
    return folder / "templates"


def sample():
    return document(
        Contents("Содержание", "headings"),
        Heading(1, "Метод", label="method", new_page=True, number="11.1"),
        Formula("a=b", "formula", "11.1"),
        consumers_table("table", "11.1", 6),
        prose(9),
        figure("figure", "11.1"),
    )


def test_the_defaults_are_those_of_the_bundled_stylesheet():
    look, palette = read_stylesheet(Renderer(dict.fromkeys(FIELDS, ""), None))
    assert (look.styles, palette) == (Look().styles, Palette())
    for area, default in ((look.portrait, Look().portrait), (look.landscape, Look().landscape)):
        assert vars(area) == pytest.approx(vars(default), abs=0.06)


def test_a_tables_size_colours_and_header_weight_are_read(tmp_path):
    css = """.table .cell { font-size: 10pt; color: navy }
        .table .header { background-color: transparent; font-weight: bold }
        .table .marked { background-color: rgb(255 0 0 / 25%) }"""
    renderer = Renderer(dict.fromkeys(FIELDS, ""), with_css(tmp_path, STANDARD + css))
    look, palette = read_stylesheet(renderer)
    assert (look.styles["Table Text"].size, look.styles["Table Heading"].bold) == (10, True)
    assert palette == Palette((0, 0, 0.502), (1, 1, 1), (1, 0.75, 0.75))


@pytest.mark.parametrize("css", [STANDARD, RELEASED["pdf.css"]], ids=["current", "released"])
def test_an_edited_stylesheet_works_with_a_russian_temporary_folder(tmp_path, monkeypatch, css):
    (temporary := tmp_path / "Иванов").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    templates = with_css(tmp_path, css + "h1 { text-transform: uppercase }")
    html = RELEASED["pdf.html"].replace("УТВЕРЖДАЮ", "СОГЛАСОВАНО")
    (templates / "pdf.html").write_text(html, encoding="utf-8")
    write_pdf(sample(), tmp_path / "a.pdf", templates)
    title, contents, body = pdf_pages(tmp_path / "a.pdf")
    assert "СОГЛАСОВАНО" in title
    assert re.search(r"11\.1Метод\.*3(?!3)", contents)
    assert re.search(r"МЕТОД.*a=b\(11\.1\).*Дом50,25.*Рисунок11\.1", body)
    page = PdfReader(tmp_path / "a.pdf").pages[2]
    fonts = [font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values()]
    assert any(name.endswith("+Liberation-Serif") for name in fonts)
    assert not any("DejaVu-S" in name for name in fonts)
    assert len(page.images) == 1


def test_tables_do_not_vanish_in_silence(tmp_path):
    templates = with_css(tmp_path, STANDARD + ".table-caption + .table { opacity: 0.5 }")
    with pytest.raises(InputError, match="Таблицы не попали"):
        write_pdf(sample(), tmp_path / "a.pdf", templates)


@pytest.mark.parametrize(
    ("css", "lines"),
    [
        (STANDARD, []),
        (RELEASED["pdf.css"], []),
        ("a { color: red }\np { color: red;\nh1 { margin: 0 }", [2]),
        ("p { color: {{ firm( }}", [1]),
        ("p { colr: red }\n\n@page { margin: 1,5cm }\np { margin: 2 cm }", [1, 3, 4]),
    ],
    ids=["current", "released", "brace", "bracket", "values"],
)
def test_a_rule_that_has_no_effect_is_named_by_its_line(tmp_path, css, lines):
    assert [note.row for note in skipped_rules(with_css(tmp_path, css) / "pdf.css")] == lines
