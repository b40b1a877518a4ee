"""No earlier file stays under a current name unmentioned."""

import json
import zipfile

from reportgen import output
from reportgen.cli import main
from tests.factories import CASES

STALE = CASES / "faults" / "pages" / "stale-pdf"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_last_years_files_do_not_stay_under_the_current_names(tmp_path, capsys):
    assert main(["build", str(STALE / "last-year"), "-o", str(tmp_path), "--formats=json"]) == 0
    for name in ("chapter.docx", "chapter.pdf", "chapter-hearing.pdf"):
        (tmp_path / name).write_text(name)
    assert main(["build", str(STALE), "-o", str(tmp_path), "--formats=json"]) == 0
    kept = ["chapter-2025.docx", "chapter-2025.pdf", "chapter-hearing-2025.pdf"]
    assert names(tmp_path) == [*kept, "results-2025.json", "results.json"]
    assert (tmp_path / "chapter-2025.pdf").read_text() == "chapter.pdf"
    assert "и убран; его копия – chapter-2025.pdf" in capsys.readouterr().out


def test_a_file_with_no_copy_and_the_results_are_named_but_kept(tmp_path):
    (tmp_path / "results.json").write_text(json.dumps({"base_year": 2025}))
    (tmp_path / "chapter.docx").write_text("as built")
    output.archive_other_year(tmp_path, 2026)
    (tmp_path / "chapter.docx").write_text("edited since")
    before = names(tmp_path)
    edited, results = output.leftovers(tmp_path, ["pdf"], 2026)
    assert "от прежнего расчета" in edited.message
    assert "к другому году; его копия – results-2025.json" in results.message
    assert names(tmp_path) == before


def test_excel_does_not_flag_ids_made_of_digits(tmp_path):
    assert main(["build", str(STALE), "-o", str(tmp_path), "--formats=xlsx"]) == 0
    with zipfile.ZipFile(tmp_path / "results.xlsx") as book:
        sheets = [book.read(name) for name in book.namelist() if "worksheets/sheet" in name]
    assert sheets
    assert all(b'numberStoredAsText="1"' in sheet for sheet in sheets)
