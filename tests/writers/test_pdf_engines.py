"""Whatever fails, there is a PDF or a reason, and the Word file."""

import docx
import pytest

from reportgen.office.process import OfficeError
from reportgen.problems import template_error
from reportgen.resources import TEMPLATES
from reportgen.writers import office_pdf, pdf
from reportgen.writers.docx import assembly
from reportgen.writers.files import write_volume
from tests.writers import reading
from tests.writers.documents import chapter, document, prose


def failing(error):
    def fail(_document, path, *_):
        path.write_bytes(b"half a file")
        raise error

    return fail


@pytest.fixture(autouse=True)
def bare_machine(monkeypatch):
    monkeypatch.setattr(pdf, "write_pdf", failing(pdf.PdfUnavailable("Установите Pango так.")))
    monkeypatch.setattr(office_pdf, "suites", list)


def install_suite(monkeypatch, sheet):
    """A stand-in that prints the Word file's bytes and finds every bookmark on one sheet."""
    calls = []

    def convert(docx, bookmarks, _seconds):
        calls.append(docx)
        docx.with_suffix(".pdf").write_bytes(docx.read_bytes())
        return dict.fromkeys(bookmarks, sheet())

    monkeypatch.setattr(office_pdf, "suites", lambda: [office_pdf.Suite("Офис", convert)])
    return calls


def write(folder, source=None, overrides=None, **options):
    written = write_volume(
        source or document(prose(5)), 0, folder, ["docx", "pdf"], overrides, **options
    )
    return written, sorted(path.name for path in folder.iterdir())


def test_with_no_pango_and_no_office_there_is_still_a_pdf(tmp_path):
    written, files = write(tmp_path)
    assert (written.pdf_error, files) == ("", ["chapter.docx", "chapter.pdf"])
    assert reading.squeeze(prose(5).content[0].text) in reading.pdf_pages(tmp_path / files[1])[1]
    (note,) = written.notes
    assert "встроенными средствами" in note.message
    assert "Установите" not in str(note)


def test_the_suites_own_pages_stand_in_both_files(tmp_path, monkeypatch):
    calls = install_suite(monkeypatch, lambda: 77)
    written, _ = write(tmp_path, chapter(2), engine="office")
    assert "программой Офис" in written.notes[0].message
    assert len(calls) == 2
    for name in ("chapter.docx", "chapter.pdf"):
        assert set(reading.cached_pages(tmp_path / name).values()) == {77}


def test_with_the_standard_look_the_built_in_layout_goes_before_a_suite(tmp_path, monkeypatch):
    calls = install_suite(monkeypatch, lambda: 1)
    assert "встроенными средствами" in write(tmp_path)[0].notes[0].message
    assert calls == []


def test_a_suite_that_fails_gives_way_is_named_and_is_not_tried_again(
    tmp_path, tmp_path_factory, monkeypatch
):
    def hang():
        raise OfficeError("нет ответа за 180 с")

    templates = tmp_path_factory.mktemp("templates")
    own = docx.Document(TEMPLATES / "chapter.docx")
    own.add_paragraph("Бюро")
    own.save(templates / "chapter.docx")
    calls = install_suite(monkeypatch, hang)
    for hearing, name in ((False, "chapter.pdf"), (True, "chapter-hearing.pdf")):
        written, _ = write(tmp_path, overrides=templates, hearing=hearing)
        assert "Сбой Офис: нет ответа за 180 с." in written.notes[0].message
        assert (tmp_path / name).read_bytes().startswith(b"%PDF")
    assert len(calls) == 1


def test_a_weasyprint_that_cannot_follow_our_own_stylesheet_gives_way(tmp_path, monkeypatch):
    error = template_error(TEMPLATES / "pdf.css", "Таблицы не попали на страницы.", "Уберите.")
    monkeypatch.setattr(pdf, "write_pdf", failing(error))
    written, files = write(tmp_path)
    assert (written.pdf_error, written.pdf_mistakes, files[1]) == ("", (), "chapter.pdf")
    assert "pdf.css" not in str(written.notes[0])


@pytest.mark.parametrize("error", [AttributeError("anchors"), MemoryError(), OSError()])
def test_any_failure_of_every_engine_costs_only_the_pdf(tmp_path, monkeypatch, error):
    monkeypatch.setattr(pdf, "write_plain_pdf", failing(error))
    written, files = write(tmp_path)
    assert files == ["chapter.docx"]
    assert "Установите Pango так." in written.pdf_error
    assert type(error).__name__ in written.pdf_error


def test_an_engine_chosen_by_hand_is_obeyed(tmp_path, monkeypatch):
    written, files = write(tmp_path, engine="office")
    assert files == ["chapter.docx"]
    assert "Не найден ни Word, ни LibreOffice" in written.pdf_error
    calls = install_suite(monkeypatch, lambda: 1)
    assert (write(tmp_path, engine="weasyprint")[0].pdf_error, calls) == ("", [])


def test_the_hearing_edition_is_a_pdf_alone(tmp_path, monkeypatch):
    install_suite(monkeypatch, lambda: 1)
    assert write(tmp_path, hearing=True, engine="office")[1] == ["chapter-hearing.pdf"]


def test_pages_are_counted_from_where_the_template_restarts_them():
    restarted = assembly.WordFile({"a": 0}, "text", assembly.PageCount(2, None), [])
    assert restarted.printed({"text": 4, "a": 9}) == {"a": 7}
