"""A firm's copies of the released templates keep working."""

import pytest

from reportgen import resources
from reportgen.document.tree import Contents
from reportgen.scaffold import init_project
from tests.chapter.firms import EDITED, EDITED_LATER, RELEASED, written
from tests.chapter.reading import text_of
from tests.factories import CASES, INPUTS

PROSE = list(EDITED)
# The shared phrases are imported, and the table of relaid pipes is printed only when it is long.
SMALL = CASES / "faults" / "verdicts" / "one-blip"
# These are printed only for another kind of project or edition.
NOT_IN_SMALL = ("03-bounds.md.j2", "hearing.md.j2", "plan-table.md.j2", "illustrations.md.j2")
SILENT = ("words.md.j2", "plan-table.md.j2")


def lists_of(chapter):
    return [block.of for block in chapter.documents[0].blocks if isinstance(block, Contents)]


def chapter_with(folder, example, files):
    return written(INPUTS / example, folder, files)


@pytest.mark.parametrize("name", PROSE)
def test_one_edited_template_works_among_the_current_ones(tmp_path, name):
    chapter = chapter_with(tmp_path, "town-2025", {name: EDITED[name]})
    text = text_of(chapter)
    assert ("Слово фирмы." in text) == (name not in SILENT)
    # What the release printed in other files than today.
    assert text.count("Термины и определения") == text.count("Ду – условный диаметр") == 1
    assert lists_of(chapter) == ["headings", "tables", "figures"]
    for caption in ("Повреждаемость по сроку эксплуатации", "Перечень потребителей"):
        assert caption in text


def test_the_lists_of_an_old_appendix_stay_in_the_first_volume(tmp_path):
    name = "appendix-lists.md.j2"
    chapter = written(INPUTS / "mirny", tmp_path, {name: EDITED[name]}, volume_rows=10)
    assert len(chapter.documents) == 2
    assert lists_of(chapter) == ["headings", "tables", "figures"]


def test_terms_cut_from_a_current_template_stay_cut(tmp_path):
    init_project(tmp_path / "fresh", None, templates=True)
    own = {"general.md.j2": "# Общие положения {: general plain}\n\nКратко.\n".encode()}
    assert "Термины" not in text_of(chapter_with(tmp_path / "fresh", "mirny", own))


@pytest.mark.parametrize("name", EDITED_LATER)
def test_one_edited_template_of_the_last_release_is_used(tmp_path, name):
    def said(files):
        return "Слово фирмы." in text_of(written(SMALL, tmp_path, files))

    assert said({name: EDITED_LATER[name]}) or name.startswith("words") or name in NOT_IN_SMALL


@pytest.mark.parametrize("edition", [EDITED, EDITED_LATER], ids=["70572ae", "c60556e"])
@pytest.mark.parametrize("example", ["chp", "district", "mirny", "town-2025"])
def test_all_edited_templates_work_together(tmp_path, example, edition):
    chapter = chapter_with(tmp_path, example, edition)
    assert "Слово фирмы." in text_of(chapter, "conclusions")


def test_unedited_copies_give_way_to_the_current_text(tmp_path):
    resaved = {n: RELEASED[n].decode().replace("\n", "\r\n").encode("utf-16") for n in PROSE}
    standard = text_of(chapter_with(tmp_path, "mirny", {}))
    chapter = chapter_with(tmp_path, "mirny", RELEASED | resaved)
    assert (text_of(chapter), chapter.warnings) == (standard, [])
    for name in RELEASED:
        assert resources.find_template(name, tmp_path / "templates") == resources.TEMPLATES / name


def test_only_a_copy_of_an_older_edition_draws_a_note(tmp_path):
    name = "general.md.j2"
    (note,) = chapter_with(tmp_path, "chp", {name: EDITED[name]}).warnings
    assert (note.severity, note.file) == ("note", str(tmp_path / "templates" / name))

    fresh = tmp_path / "fresh"
    init_project(fresh, None, templates=True)
    current = (fresh / "templates" / name).read_bytes()
    assert chapter_with(fresh, "chp", {name: current + b"\n1"}).warnings == []


def test_the_present_edition_is_on_record_for_later_versions():
    """If this fails, run tools/record_templates.py."""
    for template in resources.TEMPLATES.iterdir():
        assert resources.fingerprint(template) in resources.editions().get(template.name, ())
