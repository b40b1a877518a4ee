"""The chapter pasted between two others in the scheme's volume, with all fields updated."""

import re
import shutil
from html import escape
from pathlib import Path

import docx
import pytest
from pypdf import PdfReader

from reportgen.office.process import run
from reportgen.writers.docx import write_docx, xml
from tests.writers import reading
from tests.writers.documents import chapter
from tests.writers.reading import find, part, squeeze
from tests.writers.test_docx import REFERENCES

FOREIGN_FONT = "DejaVu Sans"


def write_volume(path):
    """Chapters 10 and 12, captioned by Word's own command and counted straight through."""
    volume = docx.Document()
    for name in ("Normal", "Body Text", "Caption", "Heading 1", "Heading 2", "List Bullet"):
        volume.styles[name].element.get_or_add_rPr()._remove_rFonts()
        volume.styles[name].font.name = FOREIGN_FONT

    def add(content, style="Normal"):
        paragraph = xml.element(str(xml.Paragraph(style, content)))
        volume.element.body.sectPr.addprevious(paragraph)

    for count, number in enumerate((10, 12), 1):
        add(xml.run(f"Соседняя глава {number}"), "Heading1")
        for index, word in enumerate(("Таблица", "Рисунок")):
            # The names that the first release gave its bookmarks in every file.
            name = f"_Ref90000000{2 * count + index}"
            counted = xml.field(f"SEQ {word} \\* ARABIC", str(count))
            marked = counted.join(xml.bookmark(2 * count + index, name))
            add(xml.run(f"{word} ") + marked + xml.run(f" тома, глава {number}"), "Caption")
            add(xml.run(f"Ссылка главы {number}: {word} ") + xml.field(f"REF {name} \\h", "0"))
        add(xml.run("HERE" if number == 10 else "Конец тома"))
    volume.save(path)


def install_macro(profile):
    library = 'xmlns:library="http://openoffice.org/2000/library"'
    source = escape(Path(__file__).with_name("paste.bas").read_text("ascii"))
    files = {
        "script.xlc": f'<library:libraries {library}><library:library library:name="Tests" '
        'library:link="false"/></library:libraries>',
        "Tests/script.xlb": f'<library:library {library} library:name="Tests">'
        '<library:element library:name="Macros"/></library:library>',
        "Tests/Macros.xba": '<script:module xmlns:script="http://openoffice.org/2000/script" '
        f'script:name="Macros" script:language="StarBasic">{source}</script:module>',
    }
    (profile / "user/basic/Tests").mkdir(parents=True)
    for name, text in files.items():
        (profile / "user/basic" / name).write_text(text)
    # Or LibreOffice would take the profile for a new one and overwrite the list of libraries.
    (profile / "user/registrymodifications.xcu").write_text(
        '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
        '<item oor:path="/org.openoffice.Setup/Office"><prop oor:name="ooSetupInstCompleted">'
        "<value>true</value></prop></item></oor:items>"
    )


@pytest.fixture(scope="module")
def pasted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("volume")
    write_volume(folder / "volume.docx")
    write_docx(chapter(2), folder / "chapter.docx")
    install_macro(folder / "profile")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [shutil.which("soffice"), profile, "--headless", "macro:///Tests.Macros.Paste"]
    run(command, 200, {"PASTE_FOLDER": folder.as_uri()})
    assert [file.read_text() for file in folder.glob("error.txt")] == []
    return folder / "pasted.pdf"


@reading.needs_libreoffice
def test_the_volume_keeps_its_numbers_and_references(pasted):
    text = "".join(reading.pdf_pages(pasted))
    for count, number in ((1, 10), (2, 12)):
        for word in ("Таблица", "Рисунок"):
            caption = f"{word} {count} тома, глава {number}"
            assert squeeze(f"{caption} Ссылка главы {number}: {word} {count}") in text


@reading.needs_libreoffice
def test_the_chapter_keeps_its_numbers_references_and_lists(pasted):
    pages = reading.pdf_pages(pasted)
    text = "".join(pages)
    assert squeeze(REFERENCES) in text
    # The page ends with its own number.
    lists = pages[1].partition("Переченьтаблиц")[2].removesuffix("2")
    listed = re.findall(r"((?:Таблица|Рисунок)[\dА.]+–\D+?)\.{2,}(\d+)", lists)
    numbers = [re.search(r"[\dА.]+", title)[0] for title, _ in listed]
    assert numbers == ["11.1", "11.2", "11.3", "11.4", "А.1", "11.1"]
    assert "тома" not in lists
    assert re.search(r"11\.2Результаты\.+\d+11\.2\.1Пути\.+\d+11\.2\.2Потребители", pages[1])
    assert [title for title, page in listed if title not in pages[int(page) - 1]] == []
    body = text[text.rindex("Основныевыводы") :]
    for start in ("11.1Метод", "11.2Результаты", "11.2.1Пути", "11.2.2Потребители", "(11.6)", "2)"):
        assert start in body


@reading.needs_libreoffice
def test_the_chapter_keeps_its_font(pasted):
    fonts = {}

    def note(text, _matrix, _text_matrix, font, _size):
        for phrase in ("формулу", "Результаты", "Схема пути", "соответствует", "Конец тома"):
            if phrase in text:
                fonts[phrase] = font["/BaseFont"]

    for page in PdfReader(pasted).pages:
        page.extract_text(visitor_text=note)
    assert not re.search("LiberationSerif|Times", fonts.pop("Конец тома"))
    assert len(fonts) == 4
    assert all(re.search("LiberationSerif|Times", font) for font in fonts.values()), fonts


def test_two_chapters_share_no_bookmark_or_counter_and_their_contents_look_no_further(tmp_path):
    """LibreOffice ignores the switch that limits the contents; Word obeys it."""
    names = []
    for town in ("Первое", "Второе"):
        source = chapter(2)
        source.fields["municipality"] = town
        write_docx(source, tmp_path / "a.docx")
        body = part(tmp_path / "a.docx")
        names += find(body, "//w:bookmarkStart/@w:name")
        (whole,) = find(body, "w:body/w:bookmarkStart")
        (end,) = find(body, "w:body/w:bookmarkEnd")
        assert not find(whole, "preceding::w:bookmarkStart") + find(end, "following::w:t")
        lists = find(body, "//w:instrText[starts-with(., ' TOC')]/text()")
        assert lists[0].split()[-2:] == ["\\b", *find(whole, "@w:name")]
        names += [code.split()[-1] for code in lists[1:]]
    assert len(names) == len(set(names))
