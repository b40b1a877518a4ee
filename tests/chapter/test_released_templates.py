"""A firm's copies of the released templates keep working."""

import pytest

from reportgen import resources
from reportgen.document.tree import Contents
from reportgen.scaffold import init_project
from tests.chapter.firms import EDITED, EDITED_LATER, RELEASED, written
from tests.chapter.reading import text_of
from tests.factories import CASES, INPUTS

PROSE = list(EDITED)
SMALL = CASES / "faults" / "verdicts" / "one-blip"
# These are printed only for another kind of project or edition.
NOT_IN_SMALL = ("03-bounds.md.j2", "hearing.md.j2", "plan-table.md.j2")
# The shared phrases are imported, and the table of relaid pipes is printed only when it is long.
SILENT = ("words.md.j2", "plan-table.md.j2")


def lists_of(chapter):
    return [block.of for block in chapter.documents[0].blocks if isinstance(block, Contents)]


def chapter_with(folder, example, files):
    return written(INPUTS / example, folder, files)


@pytest.mark.parametrize("name", PROSE)
def test_one_edited_template_works_among_the_current_ones(firm, name):
    chapter = chapter_with(firm, "town-2025", {name: EDITED[name]})
    text = text_of(chapter)
    assert ("Слово фирмы." in text) == (name not in SILENT)
    # What the release printed in other files than today.
    assert text.count("Термины и определения") == text.count("Ду – условный диаметр") == 1
    assert lists_of(chapter) == ["headings", "tables", "figures"]
    for caption in ("Повреждаемость по сроку эксплуатации", "Перечень потребителей"):
        assert caption in text


def test_the_lists_of_an_old_appendix_stay_in_the_first_volume(firm):
    name = "appendix-lists.md.j2"
    chapter = written(INPUTS / "mirny", firm, {name: EDITED[name]}, volume_rows=10)
    assert len(chapter.documents) == 2
    assert lists_of(chapter) == ["headings", "tables", "figures"]


def test_terms_cut_from_a_current_template_stay_cut(firm):
    init_project(firm / "fresh", None, templates=True)
    own = {"general.md.j2": "# Общие положения {: general plain}\n\nКратко.\n".encode()}
    assert "Термины" not in text_of(chapter_with(firm / "fresh", "mirny", own))


@pytest.mark.parametrize("name", EDITED_LATER)
def test_one_edited_template_of_the_last_release_is_used(firm, name):
    text = text_of(written(SMALL, firm, {name: EDITED_LATER[name]}))
    is_silent = name.startswith("words") or name in NOT_IN_SMALL
    assert ("Слово фирмы." in text) != is_silent


@pytest.mark.parametrize("edition", [EDITED, EDITED_LATER], ids=["70572ae", "c60556e"])
@pytest.mark.parametrize("example", ["chp", "district", "mirny", "town-2025"])
def test_all_edited_templates_work_together(firm, example, edition):
    chapter = chapter_with(firm, example, edition)
    assert "Слово фирмы." in text_of(chapter, "conclusions")


def test_unedited_copies_give_way_to_the_current_text(firm):
    resaved = {n: RELEASED[n].decode().replace("\n", "\r\n").encode("utf-16") for n in PROSE}
    standard = text_of(chapter_with(firm, "mirny", {}))
    chapter = chapter_with(firm, "mirny", RELEASED | resaved)
    assert (text_of(chapter), chapter.warnings) == (standard, [])
    for name in RELEASED:
        assert resources.find_template(name, firm / "templates") == resources.TEMPLATES / name


def test_only_a_copy_of_an_older_edition_draws_a_note(firm):
    name = "general.md.j2"
    (note,) = chapter_with(firm, "chp", {name: EDITED[name]}).warnings
    assert (note.severity, note.file) == ("note", str(firm / "templates" / name))

    fresh = firm / "fresh"
    init_project(fresh, None, templates=True)
    current = (fresh / "templates" / name).read_bytes()
    assert chapter_with(fresh, "chp", {name: current + b"\n1"}).warnings == []


def test_the_present_edition_is_on_record_for_later_versions():
    """If this fails, run tools/record_templates.py."""
    for template in resources.TEMPLATES.iterdir():
        assert resources.fingerprint(template) in resources.editions().get(template.name, ())
