"""A CSV table that the page keeps in the project's folder, and that Excel can open too."""

import csv
import io
from pathlib import Path

from reportgen.intake.files.delimited import decode
from reportgen.page.files import write_whole
from reportgen.page.messages import Refusal

# A row's cells, by their headings.
Row = dict[str, str]


def read_rows(file: Path, heading: str) -> list[Row]:
    """Read the rows, including columns added in Excel. Refuse a file that lacks this `heading`."""
    if not file.exists():
        return []
    text = decode(file.read_bytes(), file.name)
    rows = list(csv.DictReader(io.StringIO(text, newline=""), delimiter=";", restval=""))
    if any(None in row or heading not in row for row in rows):
        raise Refusal(f"Файл «{file.name}» пересохранен в другом виде. Переименуйте его.")
    return rows


def write_rows(file: Path, rows: list[Row]) -> None:
    """Write the rows as CSV for Excel, or remove the file if there are none."""
    if not rows:
        file.unlink(missing_ok=True)
        return
    text, headings = io.StringIO(), dict.fromkeys(heading for row in rows for heading in row)
    writer = csv.DictWriter(text, list(headings), delimiter=";")
    writer.writeheader()
    writer.writerows({heading: _as_text(cell) for heading, cell in row.items()} for row in rows)
    write_whole(file, text.getvalue().encode("utf-8-sig"))


def _as_text(cell: str) -> str:
    """Put a space before text that Excel would run as a formula. Intake drops the space."""
    return f" {cell}" if cell.startswith(("=", "+", "-", "@")) else cell
