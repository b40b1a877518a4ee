"""A firm's text cannot drop a condition, a system that was not assessed or an assumption."""

import pytest

from reportgen.resources import TEMPLATES
from tests.assessing import results_of
from tests.chapter.firms import EDITED, EDITED_LATER, written
from tests.chapter.reading import text_of
from tests.factories import CASES, INPUTS

DISTRICT = INPUTS / "district"
RING = CASES / "faults" / "verdicts" / "duplicate-consumer-names"
UNASSESSED = CASES / "faults" / "verdicts" / "totals-dropped"
SOUND = CASES / "faults" / "verdicts" / "one-blip"
HOSPITAL = "потребитель не относится к первой категории"


def notices(chapter):
    return [problem for problem in chapter.warnings if problem.kind == "Ваш текст дополнен"]


def released(*names):
    return {f"{name}.md.j2": EDITED[f"{name}.md.j2"] for name in names}


@pytest.mark.parametrize(
    ("files", "is_added"),
    [
        (released("conclusions"), True),
        (released("appendix-assumptions"), True),
        (released("03-probability"), True),
        (released("words", "chapter", "front"), False),
        (EDITED, True),
        ({"conclusions-conditions.md.j2": b"", "assumption-list.md.j2": b""}, True),
    ],
)
@pytest.mark.parametrize(("project", "condition"), [(DISTRICT, HOSPITAL), (RING, "что кольцо")])
def test_conditions_and_assumptions_reach_the_chapter(firm, project, condition, files, is_added):
    chapter = written(project, firm, files)
    assert text_of(chapter, "conclusions").count(condition) == 1
    assert any(condition in line for line in chapter.summary)
    assert condition.removeprefix("что ") in text_of(chapter, "probability")
    record = text_of(chapter, "assumptions")
    for entry in results_of(project).assumptions:
        assert entry.text.replace("\u00a0", " ") in record
    if project == DISTRICT:
        assert [problem.severity for problem in notices(chapter)] == ["warning"] * is_added


def test_a_system_that_was_not_assessed_is_named(firm):
    chapter = written(UNASSESSED, firm, EDITED)
    assert "Сети в системе «Ключи» не оценены" in text_of(chapter, "conclusions")
    assert "не оценено" in notices(chapter)[0].message


def test_a_chapter_without_conclusions_and_appendices_gets_them(firm):
    own = {"chapter.md.j2": "# Наш текст\n\nВсе надежно.\n".encode()}
    chapter = written(DISTRICT, firm, own)
    assert text_of(chapter).startswith("Основные выводы\nИз 14 систем")
    assert HOSPITAL in text_of(chapter, "conclusions")
    assert "Принят 1988 год" in text_of(chapter, "assumptions")


@pytest.mark.parametrize("edition", [EDITED, EDITED_LATER], ids=["70572ae", "c60556e"])
def test_an_old_text_cannot_contradict_the_conclusion_unnoticed(firm, edition):
    """The old texts say that this village fails in an accident, and call its source unreliable."""
    chapter = written(SOUND, firm, edition)
    lines = text_of(chapter, "conclusions").splitlines()
    assert lines[1].startswith("Система теплоснабжения соответствует нормативам")
    assert "К | соответствует | Нарушений нет | – | 2025" in lines
    assert "Выполнены ли требования" not in text_of(chapter)
    for section in ("conclusions", "sources", "scenarios"):
        assert "нарушениями не являются" in text_of(chapter, section)
    (warning,) = (one for one in chapter.warnings if one.kind == "Шаблон прежнего выпуска")
    assert warning.severity == "warning" and "сценарии аварий" in warning.message


def test_a_table_with_other_conclusions_gives_way_to_the_true_one(firm):
    name = "words-conclusions.md.j2"
    own = (TEMPLATES / name).read_text("utf-8").replace("overall[s.overall]", '"соответствует"')
    chapter = written(DISTRICT, firm, {name: own.encode()})
    assert text_of(chapter, "conclusions").count("Котельная № 6 (д. Горки) | не соответствует") == 1
    assert "(д. Горки) | соответствует" not in text_of(chapter, "conclusions")
    assert "таблицу заключений" in notices(chapter)[0].message


def test_reordered_and_reworded_conclusions_are_left_alone(firm):
    name, sources = "conclusions.md.j2", '{% include "conclusions-sources.md.j2" %}\n'
    own = (TEMPLATES / name).read_text("utf-8").replace(sources, "") + sources + "\nСлово фирмы.\n"
    chapter = written(DISTRICT, firm, {name: own.encode()})
    assert [one for one in chapter.warnings if one.severity == "warning"] == []
    assert chapter.summary[-2].startswith("Источники.") and chapter.summary[-1] == "Слово фирмы."


def test_a_shortened_table_of_assumptions_is_made_whole(firm):
    name = "assumption-list.md.j2"
    own = (TEMPLATES / name).read_text("utf-8").replace("in all.gaps", "in all.gaps[:1]")
    text = text_of(written(DISTRICT, firm, {name: own.encode()}), "assumptions")
    assert text.count("Принят 1988 год") == text.count("вызванные неполнотой") == 1


def test_an_old_front_gives_the_terms_and_the_lists_once(firm):
    chapter = written(DISTRICT, firm, released("front"))
    assert text_of(chapter).count("Термины и определения") == 1
    lists = [block.of for block in chapter.documents[0].blocks if hasattr(block, "of")]
    assert lists == ["headings", "tables", "figures"]


def test_the_condition_on_a_likely_hospital_names_it(tmp_path):
    conclusions = text_of(written(DISTRICT, tmp_path, {}), "conclusions")
    assert f"{HOSPITAL} («ЦРБ»)." in conclusions
