"""Reads written files back as their users' programs would."""

import re
import shutil
import subprocess
from zipfile import ZipFile

import pytest
from lxml import etree
from openxml_audit import OpenXmlValidator
from pypdf import PdfReader

NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
}
needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")


def part(path, name="document"):
    with ZipFile(path) as package:
        return etree.fromstring(package.read(f"word/{name}.xml"))


def find(node, path):
    return etree._Element.xpath(node, path, namespaces=NAMESPACES)


def text(node):
    pieces = find(node, ".//w:t/text() | .//w:noBreakHyphen")
    return "".join(piece if isinstance(piece, str) else "-" for piece in pieces)


def paragraphs(path, name="document"):
    return [text(paragraph) for paragraph in find(part(path, name), "//w:p")]


def cached_pages(path):
    """The page of each line of the contents and lists, by the line's text."""
    links = find(part(path), "//w:hyperlink")
    lines = (list(filter(None, map(text, find(link, ".//w:r")))) for link in links)
    return {line[0]: int(line[-1]) for line in lines}


def validation_errors(path):
    return [str(error) for error in OpenXmlValidator().validate(path).errors]


def squeeze(string):
    """Extractors guess at spaces, so texts are compared without them."""
    return re.sub(r"\s", "", string)


def pdf_pages(path):
    return [squeeze(page.extract_text()) for page in PdfReader(path).pages]


def through_libreoffice(path, suffix):
    folder = path.parent / "libreoffice"
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return folder / f"{path.stem}.{suffix}"
