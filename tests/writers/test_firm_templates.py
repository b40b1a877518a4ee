"""A firm's templates as firms keep them."""

import re
import shutil
import zipfile
from copy import deepcopy

import docx
import pytest
from docx.enum.section import WD_ORIENTATION
from docx.oxml.ns import qn
from docx.shared import Mm

from reportgen.chapter.own_templates import template_notes
from reportgen.problems import InputError
from reportgen.resources import TEMPLATES
from reportgen.writers import office_pdf
from reportgen.writers.docx import write_docx, xml
from reportgen.writers.files import write_volume
from tests.factories import CASES
from tests.writers import reading
from tests.writers.documents import chapter, document, prose, wide_table
from tests.writers.reading import find, paragraphs, part
from tests.writers.test_word_template import build, bundled, with_runs

PAGES = CASES / "faults" / "pages"
FRAMED = PAGES / "template-frame-landscape" / "templates"


def short(**fields):
    return document(prose(5), **fields)


def with_turned_page():
    return document(prose(400), wide_table("t", "11.1", 3), prose(400), cipher="0001-ОМ")


def headers(path):
    """Whether each section of the text is turned, with its header."""
    sections = docx.Document(path).sections[1:]
    return [(s.page_width > s.page_height, s.header.part.element) for s in sections]


def test_the_text_takes_the_place_of_a_content_control(tmp_path):
    write_docx(short(), tmp_path / "a.docx", PAGES / "template-content-control" / "templates")
    assert paragraphs(tmp_path / "a.docx")[-1] == prose(5).content[0].text
    assert reading.validation_errors(tmp_path / "a.docx") == []


def test_a_misplaced_chapter_field_is_explained(tmp_path):
    in_table = docx.Document()
    in_table.add_table(1, 1).cell(0, 0).text = "{{ chapter }}"
    for template in (in_table, with_runs("Текст: {{ chapter }}")):
        with pytest.raises(InputError, match="в отдельном абзаце, вне таблиц"):
            build(template, tmp_path)


def test_a_dotx_is_used_even_beside_an_unedited_docx(tmp_path):
    folder = shutil.copytree(PAGES / "template-dotx" / "templates", tmp_path / "templates")
    shutil.copy(TEMPLATES / "chapter.docx", folder)
    write_docx(short(), tmp_path / "a.docx", folder)
    assert "ФИРМА" in " ".join(docx.Document(tmp_path / "a.docx").element.xpath("//w:t/text()"))
    assert template_notes(folder) == []


def test_a_frame_is_left_off_turned_pages_with_a_note(tmp_path):
    (note,) = write_docx(with_turned_page(), tmp_path / "a.docx", FRAMED)
    assert "{{ landscape }}" in note.advice
    seen = [
        (turned, len(find(header, ".//w:pict")), len(find(header, ".//wp:inline")))
        for turned, header in headers(tmp_path / "a.docx")
    ]
    assert seen == [(False, 2, 1), (True, 0, 1), (False, 2, 1)]
    assert reading.validation_errors(tmp_path / "a.docx") == []
    assert write_docx(short(), tmp_path / "a.docx", FRAMED) == []


def test_turned_pages_keep_a_number_that_stood_in_the_stamp(tmp_path):
    template = docx.Document(FRAMED / "chapter.docx")
    (stamp,) = find(template.sections[-1].header.part.element, ".//w:txbxContent")
    stamp.append(xml.element(f"<w:p>{xml.field('PAGE', '1')}</w:p>"))
    turned = dict(headers(build(template, tmp_path, with_turned_page())))[True]
    assert find(turned, "w:p/w:r/w:instrText/text()") == [" PAGE "]


def test_a_template_gives_turned_pages_their_own_header_and_margins(tmp_path):
    template = docx.Document(FRAMED / "chapter.docx")
    sample = template.add_section()
    sample.orientation = WD_ORIENTATION.LANDSCAPE
    sample.page_width, sample.page_height, sample.left_margin = Mm(297), Mm(210), Mm(40)
    sample.header.is_linked_to_previous = False
    sample.header.paragraphs[0].text = "Альбомный штамп {{ cipher }}"
    template.add_paragraph("{{ landscape }}")
    template.save(tmp_path / "chapter.docx")
    assert write_docx(with_turned_page(), tmp_path / "a.docx", tmp_path) == []
    found = headers(tmp_path / "a.docx")
    assert [turned for turned, _ in found] == [False, True, False]
    stamps = [reading.text(header) == "Альбомный штамп 0001-ОМ" for _, header in found]
    assert stamps == [False, True, False]
    assert docx.Document(tmp_path / "a.docx").sections[2].left_margin.mm == pytest.approx(40, 0.01)
    assert reading.validation_errors(tmp_path / "a.docx") == []


def test_a_landscape_field_on_an_upright_page_is_explained(tmp_path):
    with pytest.raises(InputError, match="в отдельном альбомном разделе"):
        build(with_runs("{{ landscape }}"), tmp_path)


def test_fractional_measures_are_rounded(tmp_path):
    template = bundled()
    find(template.element, "//w:pgMar")[-1].set(qn("w:left"), "1417.3228")
    find(template.styles["Body Text"].element, ".//w:ind")[0].set(qn("w:firstLine"), "708.66")
    written = build(template, tmp_path, with_turned_page())
    assert find(part(written), "//w:pgMar/@w:left")[-1] == "1417"
    assert reading.validation_errors(written) == []


@pytest.mark.parametrize("has_setting", [True, False])
def test_an_old_compatibility_mode_is_not_inherited(tmp_path, has_setting):
    template = docx.Document()
    if not has_setting:
        template.settings.element.remove(find(template.settings.element, "w:compat")[0])
    written = build(template, tmp_path, short())
    assert find(part(written, "settings"), "//*[@w:name='compatibilityMode']/@w:val") == ["15"]
    assert reading.validation_errors(written) == []


def test_a_font_from_the_theme_is_named_outright(tmp_path):
    """python-docx's starter has Cambria as its theme's text font."""
    styles = part(build(docx.Document(), tmp_path, short()), "styles")
    (fonts,) = find(styles, "*[@w:styleId='ChapterBodyText']//w:rFonts")
    assert (find(fonts, "@w:hAnsi"), find(fonts, "@w:hAnsiTheme")) == (["Cambria"], [])


def test_every_unused_file_is_named_and_no_used_one(tmp_path):
    files = {
        "editions.json": "{}",
        "Thumbs.db": "",
        "~$hapter.docx": "",
        "pdf.html": '<img src="картинки/%D0%B3%D0%B5%D1%80%D0%B1.png">{{ chapter }}',
        "pdf.css": '@import "fonts.css";',
        "fonts.css": "@font-face { src: url(Firm.ttf) }",
        "chapter.md.j2": '{% for s in ["front", "своя"] %}{% include s ~ ".md.j2" %}{% endfor %}',
        "своя.md.j2": '{% include "части/еще.md.j2" %}',
        **dict.fromkeys(["картинки/герб.png", "Firm.ttf", "части/еще.md.j2"], ""),
    }
    unused = {"Титул.docx": "", "забытая.md.j2": '"рб.png"', "рб.png": "", "pdf.css.txt": ""}
    for name, text in (files | unused).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    named = [note.file for note in template_notes(tmp_path) if "не использован" in note.message]
    assert sorted(named) == sorted(str(tmp_path / name) for name in unused)


def test_edited_copies_of_the_released_page_templates_still_build(tmp_path):
    with zipfile.ZipFile(CASES / "templates-format-1.zip") as archive:
        for name in ("chapter.docx", "pdf.html", "pdf.css"):
            archive.extract(name, tmp_path / "templates")
    own = tmp_path / "templates"
    html = (own / "pdf.html").read_text("utf-8").replace("{{ developer }}</p>", "Бюро фирмы</p>")
    (own / "pdf.html").write_text(html, "utf-8")
    with (own / "pdf.css").open("a") as css:
        css.write(".developer { text-transform: uppercase }")
    template = docx.Document(own / "chapter.docx")
    find(template.element, "//w:t")[0].text = "Бюро фирмы"
    template.save(own / "chapter.docx")
    written = write_volume(chapter(2), 0, tmp_path, ["docx", "pdf"], own)
    assert (written.pdf_error, paragraphs(tmp_path / "chapter.docx")[0]) == ("", "Бюро фирмы")
    pages = reading.pdf_pages(tmp_path / "chapter.pdf")
    assert "Б.1Нормы" in pages[-1]
    if any("Pango" in str(note) for note in written.notes):
        assert "pdf.html и pdf.css не использованы" in written.notes[0].message
    else:
        assert ("БЮРОФИРМЫ" in pages[0], written.notes) == (True, [])


@reading.needs_libreoffice
def test_the_pdf_follows_a_firms_word_template_with_true_contents(tmp_path):
    template = docx.Document(PAGES / "firm-template" / "templates" / "chapter.docx")
    # A title page that overflows and pages counted from 40: no estimate can know the first.
    for _ in range(40):
        template.paragraphs[0]._p.addnext(deepcopy(template.paragraphs[1]._p))
    borders = find(template.element, "//w:pgBorders")[0]
    borders.addnext(xml.element('<w:pgNumType w:start="40"/>'))
    (tmp_path / "templates").mkdir()
    template.save(tmp_path / "templates" / "chapter.docx")
    written = write_volume(chapter(2), 0, tmp_path, ["docx", "pdf"], tmp_path / "templates")
    assert re.fullmatch("PDF получен из файла DOCX программой .*", written.notes[0].message)
    pages = reading.pdf_pages(tmp_path / "chapter.pdf")
    assert "ФИРМЕННЫЙТИТУЛ" in pages[1]
    listed = reading.cached_pages(tmp_path / "chapter.docx")
    assert (len(listed), listed["Основные выводы"]) == (14, 43)
    for title, page in listed.items():
        assert reading.squeeze(title) in pages[page - 40]
        assert re.search(rf"{re.escape(reading.squeeze(title))}\.*{page}", pages[2])


def test_without_an_office_suite_the_build_says_that_the_pdf_differs(tmp_path, monkeypatch):
    monkeypatch.setattr(office_pdf, "suites", list)
    written = write_volume(short(), 0, tmp_path, ["pdf"], PAGES / "firm-template" / "templates")
    (note,) = written.notes
    assert "chapter.docx в него не попало. Не найден ни Word, ни LibreOffice." in note.message
    assert "УТВЕРЖДАЮ" in reading.pdf_pages(tmp_path / "chapter.pdf")[0]
