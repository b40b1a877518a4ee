"""Looking through the sheets of an ods workbook."""

import html
import re
from zipfile import ZipFile

from reportgen.intake.files.grid import MAX_ROWS, BrokenCell
from reportgen.intake.files.survey import NO_VALUE, Survey, whole_rows

_PART = re.compile(
    rb'<table:table [^>]*?table:name="(?P<sheet>[^"]*)"'
    rb"|<table:table-row\b(?P<tag>[^>]*?)(?:/>|>(?P<body>.*?)</table:table-row>)",
    re.DOTALL,
)
_CELL = re.compile(
    rb"<table:(?:covered-)?table-cell\b([^>]*?)(?:/>|>(.*?)</table:(?:covered-)?table-cell>)",
    re.DOTALL,
)
_STRUCK_STYLE = re.compile(
    rb'<style:style [^>]*?style:name="([^"]*)"(?:(?!<style:style ).)*?'
    rb'text-line-through-style="(?!none)',
    re.DOTALL,
)


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    surveys: dict[str, Survey] = {}
    survey, row = Survey(), 0
    meta = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    uncalculated = not re.search(rb"generator>[^<]*(Office|Excel)", meta)
    struck: list[bytes] = []
    for chunk in whole_rows(archive, "content.xml", b"</table:table-row>"):
        styles = chunk.partition(b"</office:automatic-styles>")
        struck += _STRUCK_STYLE.findall(styles[0]) if styles[1] else []
        for part in _PART.finditer(chunk):
            if part["sheet"] is not None:
                survey, row = Survey(), 0
                surveys[html.unescape(part["sheet"].decode())] = survey
                continue
            repeats = _count(part["tag"], b"rows-repeated")
            if any(sign in (part["body"] or b"") for sign in (b"value-type", b":formula=")):
                survey.filled_rows += repeats
                survey.last_row = row + repeats - 1
                _survey_row(survey, row, part["body"], uncalculated)
                if re.search(rb'visibility="(collapse|filter)"', part["tag"]):
                    survey.hidden_rows.update(range(row, row + min(repeats, MAX_ROWS)))
                if struck and _is_struck(part["body"], struck):
                    survey.struck_rows.update(range(row, row + min(repeats, MAX_ROWS)))
            if survey.too_long:
                return surveys
            row += repeats
    return surveys


def _is_struck(xml: bytes, styles: list[bytes]) -> bool:
    names = [b'style-name="%s"' % style for style in styles]
    filled = (tag + body for tag, body in _CELL.findall(xml) if body)
    return any(name in cell for cell in filled for name in names)


def _survey_row(survey: Survey, row: int, xml: bytes, uncalculated: bool) -> None:
    column = 0
    for tag, body in _CELL.findall(xml):
        repeats = _count(tag, b"columns-repeated")
        if b"value-type" in tag:
            survey.last_column = max(survey.last_column, column + repeats - 1)
        if b'value-type="error"' in tag:
            shown = re.sub(rb"<[^>]*>", b"", body).decode().strip()
            survey.broken[row, column] = BrokenCell(shown) if shown else NO_VALUE
        elif b":formula=" in tag and _lacks_result(tag, body, uncalculated):
            survey.broken[row, column] = NO_VALUE
        if b"-spanned" in tag:
            height, width = _count(tag, b"rows-spanned"), _count(tag, b"columns-spanned")
            survey.merges.append(((row, column), (row + height - 1, column + width - 1)))
        column += repeats


def _lacks_result(tag: bytes, body: bytes, uncalculated: bool) -> bool:
    """Whether a formula was saved without its result. An office suite writes an empty result as an
    empty paragraph, whereas a script writes nothing, or 0.
    """
    if not uncalculated:
        return b"value-type" not in tag and not body
    value = re.search(rb'office:(?:\w+-)?value="([^"]*)"', tag)
    return (value[1] if value else re.sub(rb"<[^>]*>", b"", body)) in (b"", b"0", b"0.0")


def _count(tag: bytes, attribute: bytes) -> int:
    _, found, rest = tag.partition(attribute + b'="')
    return int(rest.partition(b'"')[0]) if found else 1
