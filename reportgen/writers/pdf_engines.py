"""The engines that can make the PDF, the order in which they are tried, and the note on the one
used."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from reportgen.document.tree import Document
from reportgen.model.findings import Problem
from reportgen.office.process import OfficeError
from reportgen.problems import BuildError, InputError
from reportgen.resources import TEMPLATES, find_template, word_template
from reportgen.writers import office_pdf, pdf

_KIND = "Способ получения PDF"
_NO_OFFICE = "Не найден ни Word, ни LibreOffice."
_BY_HAND = "откройте файл DOCX в Word и выберите «Файл – Сохранить как – PDF»"
_TAKEN = {
    "word": "PDF получен из файла DOCX программой {}.",
    "pdf": "PDF сверстан по шаблонам pdf.html и pdf.css ({}).",
    "none": "PDF сверстан встроенными средствами программы, в стандартном оформлении.",
}


class _Failure(NamedTuple):
    """Why an engine failed. `brief` is shown if another engine made a good PDF, and `in_full`, with
    advice, otherwise."""

    brief: str
    in_full: str


@dataclass
class Made:
    """The result of making a PDF. `pages` gives each labelled block's page. `has_docx` says that an
    office suite has written the Word file too."""

    pages: dict[str, int] | None = None
    has_docx: bool = False
    notes: list[Problem] = field(default_factory=list)
    error: str = ""
    mistakes: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class _Engine:
    """One way to make the PDF. `follows` says whose templates give it its look: the PDF's, Word's
    or none."""

    name: str
    follows: Literal["pdf", "word", "none"]
    write: Callable[[Document, Path | None, Path, Path | None], Made]


def make_pdf(
    document: Document, docx: Path | None, path: Path, overrides: Path | None, choice: str
) -> Made:
    """Tries each engine until one writes the PDF. Raises nothing: a failure is in the result.
    After a mistake in the user's own template no other engine is tried. `choice` is the setting
    `pdf_engine`."""
    failures: list[_Failure] = []
    _, own_pdf = _own_templates(overrides)
    for engine in _engines(choice, overrides):
        try:
            made = engine.write(document, docx, path, overrides)
        # The libraries and the office suites can fail in any way, and the next engine may not.
        except Exception as error:
            path.unlink(missing_ok=True)
            # A complaint about our own pdf.html or pdf.css means that WeasyPrint has changed.
            if isinstance(error, InputError) and (own_pdf or engine.follows != "pdf"):
                advice = "Исправьте шаблон и повторите команду."
                return Made(error=f"{error}\n{advice}", mistakes=error.problems)
            failures.append(_describe(engine, error))
        else:
            made.notes += _notes(engine, failures, overrides)
            return made
    advice = f"Чтобы получить главу в PDF, {_BY_HAND}"
    if choice != "auto":
        advice += " или задайте в параметре «Способ получения PDF» (pdf_engine) «автоматически»"
    reasons = [failure.in_full for failure in failures]
    return Made(error="\n".join([*reasons, f"{advice}."]))


def _own_templates(overrides: Path | None) -> tuple[bool, bool]:
    """Whether the project has its own Word template, and whether it has its own pdf.html or
    pdf.css."""
    for_pdf = (find_template(name, overrides) for name in ("pdf.html", "pdf.css"))
    return word_template(overrides).parent != TEMPLATES, any(f.parent != TEMPLATES for f in for_pdf)


def office_first(choice: str, overrides: Path | None) -> bool:
    own_word, own_pdf = _own_templates(overrides)
    return choice == "office" or (choice == "auto" and own_word and not own_pdf)


def _engines(choice: str, overrides: Path | None) -> Iterator[_Engine]:
    """Yield the engines in the order to try them.

    The built-in layout gives the standard look in full, «Продолжение таблицы» included. So an
    office suite goes before it only where there is a firm's Word template to follow.
    """
    own_word, _ = _own_templates(overrides)
    is_office_first = office_first(choice, overrides)
    if is_office_first:
        yield from _office_engines()
    if choice == "office":
        return
    yield _Engine("WeasyPrint", "pdf", _by_weasyprint)
    is_office_left = choice == "auto" and not is_office_first
    if is_office_left and own_word:
        yield from _office_engines()
    yield _Engine("встроенной верстки", "none", _by_plain_layout)
    if is_office_left and not own_word:
        yield from _office_engines()


def _office_engines() -> list[_Engine]:
    found = [
        _Engine(suite.name, "word", partial(_by_suite, suite)) for suite in office_pdf.suites()
    ]
    return found or [_Engine("", "word", _no_suite)]


def _by_weasyprint(
    document: Document, _docx: Path | None, path: Path, overrides: Path | None
) -> Made:
    made = Made(pdf.write_pdf(document, path, overrides))
    if (css := find_template("pdf.css", overrides)).parent != TEMPLATES:
        from reportgen.writers.pdf.skipped_rules import skipped_rules

        made.notes += skipped_rules(css)
    return made


def _by_plain_layout(
    document: Document, _docx: Path | None, path: Path, overrides: Path | None
) -> Made:
    return Made(pdf.write_plain_pdf(document, path, overrides))


def _by_suite(
    suite: office_pdf.Suite,
    document: Document,
    docx: Path | None,
    path: Path,
    overrides: Path | None,
) -> Made:
    """Make the PDF with Word or LibreOffice.

    A suite that has failed once is not given the build's other documents, as each could cost a full
    timeout. Several processes write them, so the failure is kept in their shared folder.
    """
    earlier_failure = path.with_name(f".failed-{suite.name}")
    if earlier_failure.exists():
        raise OfficeError(earlier_failure.read_text("utf-8"))
    try:
        return Made(
            has_docx=True, notes=office_pdf.write_both(suite, document, docx, path, overrides)
        )
    except OfficeError as error:
        earlier_failure.write_text(str(error), "utf-8")
        raise


def _no_suite(*_: object) -> Made:
    raise BuildError(_NO_OFFICE)


def _describe(engine: _Engine, error: Exception) -> _Failure:
    if isinstance(error, pdf.PdfUnavailable):
        return _Failure("Библиотеки Pango на компьютере нет.", str(error))
    if isinstance(error, InputError):
        text = f"Установленная версия {engine.name} не справилась со стандартным оформлением."
        return _Failure(text, text)
    text = f"Сбой {engine.name}: {error if isinstance(error, OfficeError) else repr(error)}."
    text = str(error) if isinstance(error, BuildError) else text
    return _Failure(text, text)


def _notes(engine: _Engine, failures: list[_Failure], overrides: Path | None) -> list[Problem]:
    """What to tell the user about the engine that made the PDF. Nothing if it was WeasyPrint and no
    template of theirs was passed over."""
    own_word, own_pdf = _own_templates(overrides)
    taken = _TAKEN[engine.follows].format(engine.name)
    if own_pdf and engine.follows != "pdf":
        message = f"{taken} Ваши шаблоны pdf.html и pdf.css не использованы."
        return [Problem(_KIND, message, " ".join(f.in_full for f in failures), "warning")]
    reasons = [failure.brief for failure in failures]
    if own_word and not own_pdf and engine.follows != "word":
        lost = f"Оформление из вашего шаблона {word_template(overrides).name} в него не попало."
        advice = f"Чтобы оно было и в PDF, {_BY_HAND}."
        return [Problem(_KIND, " ".join([taken, lost, *reasons]), advice, "warning")]
    if engine.follows == "pdf" and not failures:
        return []
    return [Problem(_KIND, " ".join([taken, *reasons]), severity="note")]
