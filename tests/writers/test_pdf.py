import importlib
import platform
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO

import pypdfium2
import pytest
from PIL import Image
from pypdf import PdfReader

from reportgen.document.tree import Document, Heading, Paragraph, Ref, Table, Text
from reportgen.problems import InputError
from reportgen.resources import TEMPLATES
from reportgen.writers.docx import write_docx
from reportgen.writers.layout import outline, tables
from reportgen.writers.pdf import PdfUnavailable, write_pdf, write_plain_pdf
from reportgen.writers.pdf.pango import load_weasyprint
from tests.writers.documents import (
    HOSTILE,
    chapter,
    columns,
    consumers_table,
    document,
    figure,
    prose,
)
from tests.writers.reading import cached_pages, pdf_pages, squeeze


@pytest.fixture(scope="module")
def pango():
    try:
        load_weasyprint()
    except PdfUnavailable:
        pytest.skip("needs Pango")


@pytest.fixture(scope="module", params=[write_pdf, write_plain_pdf])
def written(request, tmp_path_factory):
    if request.param is write_pdf:
        request.getfixturevalue("pango")
    path = tmp_path_factory.mktemp("pdf") / "Глава 11.pdf"
    pages = request.param(chapter(40), path, None)
    return path, pages, pdf_pages(path)


@pytest.fixture
def templates(pango, tmp_path):
    folder = tmp_path / "Мой проект" / "templates"
    folder.mkdir(parents=True)
    return folder


def listed(source):
    return [b for b in source.blocks if isinstance(b, outline.Target) and not hasattr(b, "latex")]


def test_returned_pages_are_those_of_the_text_the_contents_and_the_word_file(written, tmp_path):
    _, pages, texts = written
    write_docx(chapter(40), tmp_path / "a.docx")
    titles = {outline.title(block): pages[block.label] for block in listed(chapter(40))}
    assert titles == cached_pages(tmp_path / "a.docx")
    for title, page in titles.items():
        assert squeeze(title) in texts[page - 1]
        assert re.search(rf"{re.escape(squeeze(title))}\.*{page}", texts[1])


def test_text_stays_text_in_prose_and_in_tables(written):
    _, pages, texts = written
    assert squeeze(HOSTILE) in texts[pages["summary"] - 1]
    for cell in (HOSTILE, "=1+1", "Труба ⌀200, 5 ₽, 18 ℃", "5,7·10⁻⁶"):
        assert squeeze(cell) in texts[pages["short"] - 1]


def test_tables_and_formulas_are_copied_where_they_stand(written):
    text = "".join(written[2][2:])
    order = [
        "λ(τ)=λ_0(0,1τ)^(α−1)(11.1)",
        "z=βln((t_в−t_ext)/(12−t))",
        "гдеτ–возраст",
        "Таблица11.1–Потребители",
        "Дом50,25",
        "Примечание–Данныевымышлены",
    ]
    places = [text.index(piece) for piece in order]
    assert places == sorted(places)


def test_a_table_says_that_it_continues_on_every_page_but_its_first(written):
    _, pages, texts = written
    noted = [n for n, text in enumerate(texts, 1) if "ПродолжениетаблицыА.1" in text]
    assert noted == list(range(pages["long"] + 1, pages["sources"])) != []


def test_the_figure_is_in_the_file_as_it_was_drawn(written):
    path, pages, _ = written
    (image,) = PdfReader(path).pages[pages["map"] - 1].images
    assert image.image.tobytes() == Image.open(BytesIO(figure("map", "").png)).tobytes()


def test_the_file_has_bookmarks_links_metadata_and_embedded_fonts(written):
    path, pages, _ = written
    reader = PdfReader(path)
    marks = {m.title: reader.get_destination_page_number(m) + 1 for m in reader.outline[-2:-1]}
    assert marks == {"Приложение Б Источники": pages["sources"]}
    links = {link.get_object()["/Dest"] for link in reader.pages[1]["/Annots"]}
    assert len(links) == 14
    assert links <= set(reader.named_destinations)
    assert reader.metadata.title == "Глава 11. Оценка надежности теплоснабжения"
    assert reader.root_object["/Lang"] == "ru"
    for font in reader.pages[pages["short"] - 1]["/Resources"]["/Font"].values():
        font = font.get_object()
        assert "/FontFile2" in font.get("/DescendantFonts", [font])[0]["/FontDescriptor"]


@pytest.mark.parametrize("edit", ["", "a { color: navy }"])
def test_long_tables_continue_under_their_headers_amid_other_text(
    templates, tmp_path, monkeypatch, edit
):
    monkeypatch.setattr(tables, "LONG_ROWS", 50)
    css = (TEMPLATES / "pdf.css").read_text(encoding="utf-8")
    (templates / "pdf.css").write_text(css + edit, encoding="utf-8")
    source = document(
        Heading(1, "Потребители", "appendix", "a", number="А"),
        prose(20),
        consumers_table("long", "А.1", 150),
        prose(30),
        Heading(1, "Источники", "appendix", "b", number="Б"),
    )
    pages = write_pdf(source, tmp_path / "a.pdf", templates)
    texts = pdf_pages(tmp_path / "a.pdf")
    rows = [re.findall(r"Дом(\d+)0,25", page) for page in texts]
    assert [int(row) for page in rows for row in page] == list(range(4, 150))
    assert all(page.count("Нагрузка") == bool(own) for page, own in zip(texts, rows, strict=True))
    assert (pages["long"], pages["b"]) == (2, len(texts))
    monkeypatch.undo()
    write_pdf(source, tmp_path / "b.pdf")
    assert pdf_pages(tmp_path / "b.pdf") == texts


@pytest.mark.parametrize("blocks", [[], [Table("t", "Без строк", columns("А"), [], number="1")]])
def test_a_document_without_fields_still_has_its_approval_block(pango, tmp_path, blocks):
    write_pdf(Document({}, blocks), tmp_path / "a.pdf")
    texts = pdf_pages(tmp_path / "a.pdf")
    assert len(texts) == 1 + len(blocks)
    assert "УТВЕРЖДАЮ" in texts[0]


def test_a_reference_at_the_end_of_a_line_leaves_the_line_full(pango, tmp_path):
    start = (
        "Обычно заменяют все трубы, возраст которых превысил 25\xa0лет. До 2030\xa0года "
        "по этому правилу пришлось бы заменить 130\xa0участков (таблица\xa0"
    )
    source = Document({}, [Paragraph((Text(start), Ref("t"), Text("). Далее")))], {"t": "11.18"})
    write_pdf(source, tmp_path / "a.pdf")
    lines = PdfReader(tmp_path / "a.pdf").pages[1].extract_text().splitlines()
    assert squeeze(lines[1]) == "2030годапоэтомуправилупришлосьбызаменить130участков"


def test_a_line_that_fits_only_without_its_last_space_is_not_broken(pango, tmp_path):
    line = "теплоты в системе полностью прекращается; без отопления остается нагрузка"
    runs = (
        Text("Авария происходит в системе «Котельная № 1 (с. Верхний Лог)» при температуре "),
        Text("наружного воздуха −33\xa0°C; ее длительность неизвестна. Подача "),
        Text(f"{line} 4,21\xa0Гкал/ч."),
    )
    write_pdf(Document({}, [Paragraph(runs)]), tmp_path / "a.pdf")
    lines = PdfReader(tmp_path / "a.pdf").pages[1].extract_text().splitlines()
    assert squeeze(lines[2]) == squeeze(line)


def test_a_firms_logo_title_page_and_margins_carry_through(templates):
    (templates / "знак.png").write_bytes(figure("f", "1").png)
    html = '<img src="знак.png" width="50">Бюро {{ municipality }}{{ chapter }}'
    (templates / "pdf.html").write_text(html, encoding="cp1251")
    css = (TEMPLATES / "pdf.css").read_text(encoding="utf-8") + "@page { margin: 50mm }"
    (templates / "pdf.css").write_text(css, encoding="utf-8-sig")
    path = templates.parent / "a.pdf"
    write_pdf(document(consumers_table("t", "1", 3), municipality=HOSTILE), path, templates)
    first, second = PdfReader(path).pages
    assert squeeze(f"Бюро {HOSTILE}") in squeeze(first.extract_text())
    assert len(first.images) == 1
    ends = re.findall(rb" m ([\d.]+) [\d.]+ l\n", second.get_contents().get_data())
    assert max(map(float, ends)) == pytest.approx(160 / 25.4 * 72, abs=0.1)


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [
        ("pdf.html", "{{ chapter }}\n{{ town }}", "строка 2.*Неизвестное поле"),
        ("pdf.html", "\n\n{% if %}", "строка 3.*записано с ошибкой"),
        ("pdf.html", "{{ title.__class__.__mro__ }}", "строка 1.*запрещено"),
        ("pdf.html", "<p>Пусто</p>", "нет поля"),
        ("pdf.html", '{{ chapter }}\n<img src="нет.png">', "строка 2.*не найден"),
        ("pdf.css", "p {\n color red }", "строка 2"),
        ("pdf.css", "\np { color: red\n margin: 0 }", "строка 2"),
    ],
)
def test_a_mistake_names_the_file_and_the_line(templates, name, source, message):
    (templates / name).write_text(source, encoding="utf-8")
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        write_pdf(document(prose(3)), templates / "a.pdf", templates)


@pytest.mark.parametrize(
    "tag",
    ['<link rel="attachment" href="{url}">', '<img src="../../outside.png">', '<img src="{url}">'],
)
def test_files_outside_the_project_are_not_read(templates, tmp_path, tag):
    outside = tmp_path / "outside.png"
    outside.write_bytes(figure("f", "1").png)
    html = tag.format(url=outside.as_uri()) + "{{ chapter }}"
    (templates / "pdf.html").write_text(html, encoding="utf-8")
    with pytest.raises(InputError, match="вне папки проекта"):
        write_pdf(document(prose(3)), templates / "a.pdf", templates)
    assert not (templates / "a.pdf").exists()


def test_no_url_is_fetched(templates):
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        html = f'<link rel="stylesheet" href="{url}/a.css"><img src="{url}/a.png">{{{{ chapter }}}}'
        (templates / "pdf.html").write_text(html, encoding="utf-8")
        with pytest.raises(InputError, match="вне папки проекта"):
            write_pdf(document(prose(3)), templates / "a.pdf", templates)
        server.shutdown()
    assert requests == []


@pytest.mark.parametrize(
    ("system", "release", "fix"),
    [
        ("Windows", {}, "pacman -S mingw-w64-ucrt-x86_64-pango"),
        ("Darwin", {}, "brew install pango"),
        ("Linux", {"ID": "linuxmint", "ID_LIKE": "ubuntu debian"}, "apt install libpango"),
        ("Linux", {"ID": "rocky", "ID_LIKE": "rhel centos fedora"}, "dnf install pango"),
        ("Linux", {"ID": "other"}, "менеджер пакетов"),
    ],
)
def test_without_pango_the_message_gives_the_fix(monkeypatch, capsys, system, release, fix):
    def fail(name):
        print("WeasyPrint could not import some external libraries.")
        raise OSError("cannot load library")

    monkeypatch.setattr(platform, "system", lambda: system)
    monkeypatch.setattr(platform, "freedesktop_os_release", lambda: release)
    with monkeypatch.context() as patch, pytest.raises(PdfUnavailable, match=fix):
        patch.setattr(importlib, "import_module", fail)
        write_pdf(document(), None)
    assert capsys.readouterr().out == ""


def test_pdfium_keeps_the_justified_space_before_bold_text(tmp_path):
    """Chrome and Edge draw with it. Every full line must end at the right margin, 15 mm."""
    runs = (Text("Обычные слова "), Text("и выделенные", bold=True), Text(" в строке. ")) * 12
    write_plain_pdf(Document({}, [Paragraph(runs)]), tmp_path / "a.pdf")
    page = pypdfium2.PdfDocument((tmp_path / "a.pdf").read_bytes())[1]
    letters, ends = page.get_textpage(), {}
    for index in range(letters.count_chars()):
        if letters.get_text_range(index, 1).strip():
            _, bottom, right, _ = letters.get_charbox(index, loose=True)
            ends[round(bottom / 8)] = max(right, ends.get(round(bottom / 8), 0))
    full_lines = list(ends.values())[:5]
    assert full_lines == pytest.approx([page.get_width() - 15 * 72 / 25.4] * 5, abs=0.5)
