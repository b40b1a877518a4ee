"""A firm's copies of the released templates keep working."""

import zipfile
from dataclasses import replace
from functools import cache

import pytest

import reportgen
from reportgen import resources
from reportgen.chapter.compose import compose
from reportgen.scaffold import init_project
from tests.chapter.reading import text_of
from tests.factories import CASES, INPUTS

with zipfile.ZipFile(CASES / "templates-format-1.zip") as archive:
    RELEASED = {name: archive.read(name) for name in archive.namelist()}
PROSE = sorted(name for name in RELEASED if name.endswith(".md.j2"))


@cache
def results_of(example):
    return reportgen.assess(reportgen.load(INPUTS / example))


def chapter_with(folder, example, files):
    (folder / "templates").mkdir(exist_ok=True)
    for name, data in files.items():
        (folder / "templates" / name).write_bytes(data)
    results = results_of(example)
    return compose(replace(results, project=replace(results.project, folder=folder)), False)


def edited(name):
    return RELEASED[name] + "\nСлово фирмы.\n".encode()


@pytest.mark.parametrize("name", PROSE)
def test_one_edited_template_works_among_the_current_ones(tmp_path, name):
    text = text_of(chapter_with(tmp_path, "town-2025", {name: edited(name)}))
    # The shared phrases are imported, and print nothing of their own.
    assert ("Слово фирмы." in text) == (name != "words.md.j2")


@pytest.mark.parametrize("example", sorted(p.name for p in INPUTS.iterdir()))
def test_all_edited_templates_work_together(tmp_path, example):
    chapter = chapter_with(tmp_path, example, {name: edited(name) for name in PROSE})
    assert "Слово фирмы." in text_of(chapter, "conclusions")


def test_unedited_copies_give_way_to_the_current_text(tmp_path):
    resaved = {n: RELEASED[n].decode().replace("\n", "\r\n").encode("utf-16") for n in PROSE}
    standard = text_of(chapter_with(tmp_path, "mirny", {}))
    chapter = chapter_with(tmp_path, "mirny", RELEASED | resaved)
    assert (text_of(chapter), chapter.warnings) == (standard, [])
    for name in RELEASED:
        assert resources.find_template(name, tmp_path / "templates") == resources.TEMPLATES / name


def test_only_a_copy_of_an_older_edition_draws_a_note(tmp_path):
    name = "appendix-assumptions.md.j2"
    (note,) = chapter_with(tmp_path, "chp", {name: edited(name)}).warnings
    assert (note.severity, note.file) == ("note", str(tmp_path / "templates" / name))

    fresh = tmp_path / "fresh"
    init_project(fresh, None, templates=True)
    current = (fresh / "templates" / name).read_bytes()
    assert chapter_with(fresh, "chp", {name: current + b"\n1"}).warnings == []
