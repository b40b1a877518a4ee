"""A design firm's own chapter.docx."""

import shutil

import docx
import pytest
from docx.shared import Mm, Pt

from reportgen.problems import InputError
from reportgen.resources import TEMPLATES
from reportgen.writers.docx import write_docx
from tests.writers import reading
from tests.writers.documents import FIELDS, HOSTILE, chapter, document, prose
from tests.writers.reading import cached_pages, find, paragraphs, part
from tools import make_word_template


def bundled():
    return docx.Document(TEMPLATES / "chapter.docx")


def build(template, folder, source=None, pages=None):
    template.save(folder / "chapter.docx")
    write_docx(source or chapter(2), folder / "out.docx", folder, pages)
    return folder / "out.docx"


def with_runs(*runs):
    template = docx.Document()
    paragraph = template.add_paragraph()
    for run in runs:
        paragraph.add_run(run)
    return template


def test_the_bundled_template_is_what_its_script_makes(tmp_path, monkeypatch):
    monkeypatch.setattr(make_word_template, "TARGET", tmp_path / "made.docx")
    make_word_template.main()
    made, shipped = docx.Document(tmp_path / "made.docx"), bundled()
    assert made.element.xml == shipped.element.xml
    assert made.styles.element.xml == shipped.styles.element.xml


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        (["Для {", "{ muni", "cipality }", "}!"], f"Для {HOSTILE}!"),
        (["{% if ", "year %}в ", "{{ year }}", "{% else %}", "нет{% endif %}"], "в 2025"),
        (["{{\xa0cipher or «без шифра» }}"], "без шифра"),
    ],
)
def test_fields_survive_words_runs_and_quotes(tmp_path, runs, expected):
    source = document(prose(3), municipality=HOSTILE)
    assert paragraphs(build(with_runs(*runs), tmp_path, source))[0] == expected


@pytest.mark.parametrize(
    ("field", "reason"),
    [
        ("{{ town }}", "Неизвестное поле"),
        ("{{ title }", "записано с ошибкой"),
        ("{{ title.__class__.__mro__ }}", "запрещено"),
        ("{{ 1 / 0 }}", "Не удалось вычислить"),
    ],
)
def test_a_mistake_names_the_file_and_the_paragraph(tmp_path, field, reason):
    template = with_runs("Первый")
    template.add_paragraph(field)
    with pytest.raises(InputError, match=rf"chapter\.docx.*абзац 2.*{reason}"):
        build(template, tmp_path)


def test_a_file_that_is_no_word_document_is_refused(tmp_path):
    (tmp_path / "chapter.docx").write_bytes(b"text")
    with pytest.raises(InputError, match="не читается как документ Word"):
        write_docx(document(), tmp_path / "out.docx", tmp_path)


def test_a_template_without_our_styles_gets_them(tmp_path):
    written = build(with_runs("{{ title }}"), tmp_path)
    defined = find(part(written, "styles"), "//@w:styleId")
    assert set(find(part(written), "//w:pStyle/@w:val | //w:tblStyle/@w:val")) <= set(defined)
    assert find(part(written), "//w:p[2]/w:pPr/w:pageBreakBefore")
    assert reading.validation_errors(written) == []


def test_styles_are_found_under_the_ids_of_russian_word(tmp_path):
    template = bundled()
    for root in (template.styles.element, template.element):
        for value in root.xpath("//@*[.='Heading1' or .='BodyText']"):
            value.getparent().set(value.attrname, "1" if value == "Heading1" else "a3")
    written = build(template, tmp_path)
    used = set(find(part(written), "//w:pStyle/@w:val"))
    used |= set(find(part(written, "styles"), "//*[@w:styleId='ChapterBodyText']/w:basedOn/@w:val"))
    assert {"1", "a3", "ChapterBodyText"} <= used
    assert not {"Heading1", "BodyText"} & used


def test_margins_styles_and_header_carry_through(tmp_path):
    template = bundled()
    template.sections[-1].left_margin = Mm(45)
    template.sections[-1].header.paragraphs[0].text = "Бюро, {{ year }}"
    template.styles["Table Text"].font.size = Pt(9)
    written = build(template, tmp_path, pages={"norms": 77})
    result = docx.Document(written)
    assert {section.header.paragraphs[0].text for section in result.sections[1:]} == {"Бюро, 2025"}
    table = next(table for table in result.tables if table.cell(0, 0).text == "Потребитель")
    assert sum(column.width.mm for column in table.columns) == pytest.approx(150, abs=0.1)
    assert table.cell(2, 0).paragraphs[0].style.font.size == Pt(9)
    # The PDF's pages do not hold for other margins.
    assert cached_pages(written)["Б.1 Нормы"] < 20


def test_pages_after_the_text_are_kept(tmp_path):
    template = bundled()
    template.add_paragraph("Лист регистрации изменений, {{ year }}")
    written = build(template, tmp_path)
    assert paragraphs(written)[-1] == "Лист регистрации изменений, 2025"
    assert reading.validation_errors(written) == []


@reading.needs_libreoffice
def test_a_template_saved_by_libreoffice_works(tmp_path):
    copy = shutil.copy(TEMPLATES / "chapter.docx", tmp_path / "copy.docx")
    saved = reading.through_libreoffice(copy, "docx")
    written = build(docx.Document(saved), tmp_path)
    write_docx(chapter(2), tmp_path / "standard.docx")
    assert FIELDS["title"] in paragraphs(written)
    assert cached_pages(written) == cached_pages(tmp_path / "standard.docx")
