"""Runs WeasyPrint on pdf.html and pdf.css, with no network and no files outside the project."""

import mimetypes
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pydyf
import tinycss2
import weasyprint
from markupsafe import Markup
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from reportgen.problems import template_error
from reportgen.resources import FONTS, PROGRAM, TEMPLATES, find_template, read_template
from reportgen.writers.layout.text import fallback_fonts
from reportgen.writers.templating import FieldError, file_title, fill

SCHEME = "reportgen:"
_FAMILIES = {
    "LiberationSerif": "Liberation Serif",
    "STIXTwoMath": "STIX Two Math",
    "DejaVuSans": "DejaVu Sans",
}
_ALIAS = re.compile(rf"""font-family:\s*(\w+);\s*src:\s*url\(["']?{SCHEME}([A-Za-z]+)""")


class LocalFetcher(URLFetcher):
    """Serves our fonts and pictures, `data:` addresses and files under `folders`."""

    def __init__(self, folders: list[Path]) -> None:
        super().__init__(allowed_protocols={"data"})
        self.folders = [folder.resolve() for folder in folders]
        self.pictures: dict[str, bytes] = {}
        self.refused: list[str] = []
        self._fonts = {SCHEME + font.name: font for font in (*FONTS.iterdir(), *fallback_fonts())}

    def fetch(self, url: str, headers: object = None) -> URLFetcherResponse:
        if url.startswith("data:"):
            return super().fetch(url)
        body = self.pictures.get(url)
        if body is None:
            if not (file := self._fonts.get(url) or self._allowed_file(url)):
                self.refused.append(unquote(url))
                raise ValueError(url)
            body = file.read_bytes()
        kind = mimetypes.types_map.get(Path(url).suffix.lower(), "application/octet-stream")
        return URLFetcherResponse(url, body, {"Content-Type": kind})

    def _allowed_file(self, url: str) -> Path | None:
        address = urlsplit(url)
        if address.scheme != "file":
            return None
        host = f"//{address.netloc}" if address.netloc else ""
        file = Path(url2pathname(host + address.path))
        # Checked before resolving too: on Windows resolving a UNC path already contacts its host.
        inside = self._is_inside(file) and self._is_inside(file.resolve())
        return file if inside and file.is_file() else None

    def _is_inside(self, file: Path) -> bool:
        return any(file.is_relative_to(folder) for folder in self.folders)


class Renderer:
    def __init__(self, fields: Mapping[str, str], overrides: Path | None) -> None:
        self.html = find_template("pdf.html", overrides)
        self.css = find_template("pdf.css", overrides)
        self._fields = fields
        self.fetcher = LocalFetcher([TEMPLATES, *([overrides.parent] if overrides else [])])
        self._fonts = FontConfiguration()
        source = read_template(self.css)
        _check_css(source, self.css)
        self.numbers_contents = bool(re.search(r"\.entry[^{}]*\{[^{}]*target-counter", source))
        self._stylesheet = weasyprint.CSS(
            string=_with_real_families(source),
            base_url=_address(self.css),
            url_fetcher=self.fetcher,
            font_config=self._fonts,
        )
        self.check_resources(self.css)

    @property
    def is_standard(self) -> bool:
        return self.html.parent == self.css.parent == TEMPLATES

    def write(self, chapter: str, finish: Callable[[pydyf.PDF], None]) -> bytes:
        """Renders the chapter's HTML and returns the PDF's bytes. `finish` may read or change the
        PDF's objects first."""
        rendered = self._render(chapter)
        rendered.metadata.title = file_title(self._fields)
        rendered.metadata.generator = PROGRAM

        def finisher(_: weasyprint.Document, pdf: pydyf.PDF) -> None:
            self.check_resources(self.html)
            finish(pdf)

        return rendered.write_pdf(finisher=finisher)

    def _render(self, chapter: str) -> weasyprint.Document:
        try:
            page = fill(
                read_template(self.html), {**self._fields, "chapter": Markup(chapter)}, html=True
            )
        except FieldError as error:
            raise template_error(self.html, str(error), "", error.line) from error
        if chapter not in page:
            advice = "Верните его туда, где должен стоять текст главы."
            raise template_error(self.html, "В шаблоне нет поля {{ chapter }}.", advice)
        html = weasyprint.HTML(string=page, base_url=_address(self.html), url_fetcher=self.fetcher)
        rendered = html.render(stylesheets=[self._stylesheet], font_config=self._fonts)
        self.check_resources(self.html)
        return rendered

    def check_resources(self, template: Path) -> None:
        """Raises InputError if a template refers to a file that could not be loaded, so that a logo
        never vanishes silently."""
        if not self.fetcher.refused:
            return
        url = self.fetcher.refused[0]
        mentions = (
            (file, number)
            for file in (self.html, self.css)
            for number, line in enumerate(read_template(file).splitlines(), 1)
            if url.rstrip("/").rpartition("/")[2] in line
        )
        file, line = next(mentions, (template, None))
        message = f"Файл «{url}» не найден или находится вне папки проекта."
        raise template_error(file, message, "Положите его в папку templates проекта.", line)


def _with_real_families(css: str) -> str:
    """Replaces a stylesheet's aliases of the bundled fonts by their real family names. WeasyPrint
    loses an alias if the temporary folder has a Russian name."""
    for alias, font in dict(_ALIAS.findall(css)).items():
        if font in _FAMILIES:
            named = rf"(font(?:-family)?\s*:[^;{{}}]*?)[\"']?\b{alias}\b[\"']?"
            css = re.sub(named, rf'\1"{_FAMILIES[font]}"', css)
    return css


def _address(file: Path) -> str:
    return (file.parent.resolve() / file.name).as_uri()


def _check_css(source: str, file: Path) -> None:
    """Raises InputError at the first syntax error, which WeasyPrint would skip silently."""
    for line in _syntax_errors(tinycss2.parse_stylesheet(source)):
        advice = "Проверьте скобки, двоеточия и точки с запятой."
        raise template_error(file, "Правило оформления записано с ошибкой.", advice, line)


def _syntax_errors(nodes: list) -> Iterator[int]:
    for node in nodes:
        if node.type == "error":
            yield node.source_line
        elif node.type == "declaration" and ":" in node.value:
            # A missing semicolon leaves the next property inside this one's value.
            yield node.source_line
        elif node.type in ("qualified-rule", "at-rule") and node.content:
            yield from _syntax_errors(tinycss2.parse_blocks_contents(node.content))
