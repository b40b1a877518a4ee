"""Regenerates templates/chapter.docx: `python tools/make_word_template.py`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import docx
from lxml import etree

from reportgen.writers.docx import xml
from reportgen.writers.docx.styles import Styles
from reportgen.writers.docx.template import complete_page
from reportgen.writers.layout.look import MM, Look, Style

TARGET = Path(__file__).resolve().parent.parent / "templates" / "chapter.docx"
NEEDED_PARTS = ("officeDocument", "core-properties", "styles", "settings", "fontTable", "theme")
FONT = "Times New Roman"
DEFAULTS = (
    "<w:docDefaults><w:rPrDefault><w:rPr>"
    f'<w:rFonts w:ascii="{FONT}" w:eastAsia="{FONT}" w:hAnsi="{FONT}" w:cs="{FONT}"/>'
    '<w:sz w:val="28"/><w:szCs w:val="28"/><w:lang w:val="ru-RU"/>'
    "</w:rPr></w:rPrDefault><w:pPrDefault/></w:docDefaults>",
    '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/>'
    "<w:qFormat/><w:pPr><w:widowControl/></w:pPr></w:style>",
    '<w:style w:type="table" w:default="1" w:styleId="TableNormal">'
    '<w:name w:val="Normal Table"/><w:semiHidden/></w:style>',
)
SETTINGS = (
    '<w:defaultTabStop w:val="709"/>',
    '<w:characterSpacingControl w:val="doNotCompress"/>',
    '<w:compat><w:compatSetting w:name="compatibilityMode" '
    'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>',
    '<w:themeFontLang w:val="ru-RU"/>',
    '<w:decimalSymbol w:val=","/>',
    '<w:listSeparator w:val=";"/>',
)
STYLES = {
    "header": Style(size=9, align="center"),
    "footer": Style(size=12, align="center"),
    "Title": Style(size=20, before=30, after=18, bold=True, align="center"),
    "Subtitle": Style(size=16, after=18, align="center"),
    "Title Series": Style(size=16, align="center"),
    "Title Developer": Style(after=36, align="center"),
    "Title Approval": Style(after=6, left=85 * MM),
    "Title Blank": Style(before=12, after=6, left=85 * MM),
    "Title Municipality": Style(size=16, after=18, bold=True, align="center"),
    "Title Text": Style(after=18, align="center"),
    "Title Notice": Style(size=12, after=18, align="center"),
    "Title Place": Style(align="center"),
}
# Rows of the title page: the least height in millimetres, then each paragraph's style and text.
TITLE_PAGE = (
    (
        95,
        ("Title Developer", '{{ developer or "\xa0" }}'),
        ("Title Approval", '{{ "УТВЕРЖДЕНО" if approval else "УТВЕРЖДАЮ" }}', "<w:b/>"),
        ("Title Approval", "{{ approval }}"),
        ("Title Approval", '{{ approver_position or "_" * 30 }}'),
        ("Title Blank", '_____________ {{ approver_name or "/ _______________ /" }}'),
        ("Title Blank", "«____» ______________ 20____ г."),
    ),
    (
        145,
        ("Title Municipality", "{{ municipality }}"),
        ("Title Series", "{{ series }}"),
        ("Subtitle", "{{ horizon }}"),
        ("Title", "{{ title }}"),
        ("Subtitle", "{{ subtitle }}"),
        ("Title Text", "{{ cipher }}"),
        ("Title Notice", "{{ notice }}", "<w:i/>"),
    ),
)
PLACE = '{{ [place, year] | select | join(", ") }}'
HEADER = '{{ [municipality, title, subtitle] | select | join(". ") }}'


def blank_document() -> Any:
    """python-docx's own starter, without its English styles, lists and thumbnail."""
    word: Any = docx.Document()
    for relations in (word.part.rels, word.part.package.rels):
        for key, relation in list(relations.items()):
            kind = relation.reltype.rpartition("/")[2]
            if kind not in NEEDED_PARTS:
                del relations[key]
    word.styles.element[:] = map(xml.element, DEFAULTS)
    word.settings.element[:] = map(xml.element, SETTINGS)
    word.element.body[:] = [xml.element("<w:sectPr/>")]
    complete_page(word.element.body.sectPr)
    core = word.core_properties
    core.author = core.comments = ""
    core.created = core.modified = datetime(2025, 1, 1)
    return word


def title_table(styles: Styles) -> str:
    width = xml.twips(Look().portrait.width)
    table = xml.table_start([width], "", (0, 0))
    for height, *lines in TITLE_PAGE:
        text = "".join(str(xml.Paragraph(styles[name], xml.run(*run))) for name, *run in lines)
        table += (
            f"{xml.row_start(height * MM)}{xml.cell_start(width, align='top')}{text}</w:tc></w:tr>"
        )
    return f"{table}</w:tbl>"


def main() -> None:
    word = blank_document()
    styles = Styles(word.styles.element)
    for name, style in STYLES.items():
        styles.add(name, style)
    last = word.element.body.sectPr
    title_section = etree.tostring(last, encoding="unicode")
    for block in (
        title_table(styles),
        xml.Paragraph(styles["Title Place"], xml.run(PLACE), section=title_section),
        xml.Paragraph(styles["Body Text"], xml.run("{{ chapter }}")),
    ):
        last.addprevious(xml.element(str(block)))
    section = word.sections[-1]
    for margin, name, content in (
        (section.header, "header", xml.run(HEADER, xml.value("color", "595959"))),
        (section.footer, "footer", xml.field("PAGE", "2")),
    ):
        margin.is_linked_to_previous = False
        margin.part.element[:] = [xml.element(str(xml.Paragraph(styles[name], content)))]
    word.save(TARGET)


if __name__ == "__main__":
    main()
