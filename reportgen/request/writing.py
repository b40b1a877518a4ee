"""The command `ask`."""

from pathlib import Path

from reportgen.calc.results import Results
from reportgen.model.tables import TABLES
from reportgen.request.letters import Letter, letters
from reportgen.request.questions import Rank
from reportgen.request.workbook import request_workbook
from reportgen.running.earlier_files import is_untouched, numbered, remember
from reportgen.writers import output


def write_requests(results: Results, folder: Path) -> dict[Path, Letter]:
    """Write each operator's request into the folder, and return the files with their contents.

    An earlier request of the same name is replaced, unless it has been changed in any way.
    """
    written, year = {}, results.project.settings.base_year
    for letter in letters(results):
        files = numbered(folder / letter.file, is_file=True)
        written[next(n for n in files if not n.is_file() or is_untouched(n, year))] = letter
    names = [file.name for file in written]
    if names:
        output.ensure_writable(folder, names)
        with output.staging(folder) as stage:
            for file, letter in written.items():
                (stage / file.name).write_bytes(request_workbook(letter))
            output.publish(stage, folder, names)
        remember(folder, list(written), year)
    return written


def summary(letter: Letter) -> str:
    """What the request holds, in a line for the engineer."""
    decisive = sum(question.rank == Rank.VERDICT for question in letter.questions)
    parts = [f"вопросов – {len(letter.questions)}"] * bool(letter.questions)
    parts += [f"из них решают вывод – {decisive}"] * bool(decisive)
    titles = ", ".join(f"«{TABLES[name].title}»" for name in letter.tables)
    parts += [f"листы для заполнения: {titles}"] * bool(titles)
    return ", ".join(parts) or "сведения, которые нужно сообщить письмом"
