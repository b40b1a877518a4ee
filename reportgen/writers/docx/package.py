"""Opens a Word template saved by any program, and repairs the settings that would harm the
chapter."""

import re
import zlib
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import docx
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.exceptions import PackageNotFoundError
from docx.oxml.ns import qn
from lxml import etree

from reportgen.problems import template_error
from reportgen.writers.docx.xml import element, find

_TYPES = "[Content_Types].xml"
_DOTX = CONTENT_TYPE.WML_DOCUMENT_MAIN.replace("document.main", "template.main")
_UNREADABLE = (PackageNotFoundError, BadZipFile, zlib.error, KeyError, ValueError, etree.LxmlError)
_MEASURES = "pgSz pgMar cols ind spacing tab sz szCs tblW tblInd tcW gridCol trHeight"
_MODE = (
    '<w:compatSetting w:name="compatibilityMode" '
    'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
)


def open_template(file: Path) -> Any:
    try:
        word = docx.Document(_as_document(file))
    except _UNREADABLE as error:
        advice = "Откройте его в Word и сохраните как «Документ Word (*.docx)»."
        raise template_error(file, "Файл не читается как документ Word.", advice) from error
    for root in (word.element, word.styles.element):
        _round_measures(root)
    _modernise(word.settings.element)
    for key, relation in list(word.part.rels.items()):
        if relation.reltype.endswith("/stylesWithEffects"):
            # Word 2010's copy of the styles, which would no longer agree with them.
            del word.part.rels[key]
    return word


def _as_document(file: Path) -> BytesIO:
    """The file's bytes as a .docx. A .dotx differs only in the content type that it declares."""
    copy = BytesIO()
    with ZipFile(file) as source, ZipFile(copy, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            if name == _TYPES:
                data = data.replace(_DOTX.encode(), CONTENT_TYPE.WML_DOCUMENT_MAIN.encode())
            target.writestr(name, data)
    return copy


def _round_measures(root: Any) -> None:
    """Rounds sizes such as «1700.79», which some editors write where the format wants whole
    twips."""
    for node in root.iter(*(qn(f"w:{tag}") for tag in _MEASURES.split())):
        for name, size in node.items():
            if re.fullmatch(r"-?\d+[.,]\d+", size):
                node.set(name, str(round(float(size.replace(",", ".")))))


def _modernise(settings: Any) -> None:
    """Sets Word 2013 compatibility mode and removes the prompt to update fields. In older modes
    Word breaks pages differently, and before 2007 it locks the equations."""
    for stale in find(settings, "w:updateFields | w:compat/*[@w:name='compatibilityMode']"):
        stale.getparent().remove(stale)
    if (compatibility := settings.find(qn("w:compat"))) is None:
        compatibility = element("<w:compat/>")
        later = "docVars rsids mathPr attachedSchema themeFontLang clrSchemeMapping"
        later += " doNotIncludeSubdocsInStats doNotAutoCompressPictures shapeDefaults"
        names = {*later.split(), "decimalSymbol", "listSeparator", "docId"}
        places = (i for i, node in enumerate(settings) if node.tag.rpartition("}")[2] in names)
        settings.insert(next(places, len(settings)), compatibility)
    compatibility.append(element(_MODE))


def theme_fonts(word: Any) -> dict[str, str]:
    """The typefaces of the theme's "major" and "minor" fonts."""
    try:
        theme = etree.fromstring(word.part.part_related_by(RELATIONSHIP_TYPE.THEME).blob)
    except (KeyError, etree.LxmlError):
        return {}
    faces = {kind: find(theme, f"//a:{kind}Font/a:latin/@typeface") for kind in ("major", "minor")}
    return {kind: found[0] for kind, found in faces.items() if found}
