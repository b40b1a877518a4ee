"""Warnings about the rules of a firm's pdf.css that WeasyPrint silently ignores."""

import logging
import re
from collections.abc import Iterator
from logging.handlers import BufferingHandler
from pathlib import Path

import tinycss2
import weasyprint

from reportgen.model.findings import Problem
from reportgen.resources import read_template
from reportgen.writers.pdf.renderer import LocalFetcher

_IGNORED = re.compile(r"Ignored `(.*?)` at (\d+):", re.DOTALL)


def skipped_rules(css: Path) -> list[Problem]:
    source = read_template(css)
    if line := _left_open(source):
        message = "Скобка не закрыта, поэтому следующие правила не действуют."
        found = [(line, message, "Закройте ее.")]
    else:
        advice = "Проверьте свойство и значение: дробь пишется с точкой, а единица – слитно: 1.5cm."
        found = [(line, f"Запись «{text}» не понята.", advice) for text, line in _ignored(source)]
    return [
        Problem("Правило оформления пропущено", message, advice, "warning", str(css), row=line)
        for line, message, advice in found
    ]


def _left_open(source: str) -> int | None:
    """The line of a rule with an unclosed bracket, which swallows the rest of the file; None if
    there is none."""
    rules = tinycss2.parse_stylesheet(f"{source}\n@end;", skip_whitespace=True)
    last = rules[-1]
    return None if getattr(last, "at_keyword", "") == "end" else last.source_line


def _ignored(source: str) -> Iterator[tuple[str, int]]:
    """The text and line of each declaration that WeasyPrint ignores. It reports them only in its
    log."""
    log, records = logging.getLogger("weasyprint"), BufferingHandler(len(source) + 1)
    records.setLevel(logging.WARNING)
    log.addHandler(records)
    try:
        weasyprint.CSS(string=source, url_fetcher=LocalFetcher([]))
    finally:
        log.removeHandler(records)
    for record in records.buffer:
        if found := _IGNORED.match(record.getMessage()):
            yield " ".join(found[1].split()), int(found[2])
