"""The filters of grammar, the conclusions in section 10, and the edits that the guide shows."""

import re
from dataclasses import replace

import pytest

from reportgen import resources
from reportgen.chapter import phrasing, russian
from reportgen.chapter.released.editions import FROZEN, Editions, frozen_templates
from reportgen.model.stored import StoredResults, StoredSystem
from reportgen.scaffold import init_project
from tests.assessing import chapter_in, loaded, results_of
from tests.chapter.firms import written
from tests.chapter.reading import chapter_of, text_of
from tests.factories import CASES, INPUTS, ROOT

ONE_SYSTEM = CASES / "faults" / "verdicts" / "one-blip"


def spaced(text):
    return text.replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        (russian.among(0, 21), "ни у одного из 21 потребителя"),
        (russian.among(2, 2), "у обоих потребителей"),
        (russian.among(1, 5, on_paths=True), "на одном из 5 путей"),
        (russian.at_count(21, on_paths=True), "на 21 пути"),
        (russian.at_count(1), "у одного потребителя"),
        (russian.out_of(3, 3, "участка", "участков"), "каждого из 3 участков"),
        (russian.agreed(["а"] * 21, "системы", "систем"), "систем"),
        (russian.distance(7.46), "7,5 м"),
        (russian.distance(1250), "1,25 км"),
        (russian.span([100, 100]), "100"),
        (russian.numbered("3"), "№ 3"),
        (phrasing.references(2, "f", "таблице", "таблицах"), "таблицах [@f-1] и [@f-2]"),
        (phrasing.references(4, "f", "таблице", "таблицах"), "таблицах [@f-1]–[@f-4]"),
    ],
)
def test_counts_distances_and_references_are_worded(printed, expected):
    assert spaced(printed) == expected


def test_an_empty_phrase_does_not_split_its_paragraph(tmp_path):
    own = '# Наш {: changes}\n\nРаз.\n{{ {"a": "Два."}|pick(coverage.case, "") }}\nТри.\n'
    chapter = written(ONE_SYSTEM, tmp_path, {"10-changes.md.j2": own.encode()})
    assert text_of(chapter, "changes").splitlines()[1:] == ["Раз. Три."]


def changes_since(*systems):
    previous = StoredResults(format=1, base_year=2024, systems=list(systems))
    return text_of(chapter_of(replace(loaded(ONE_SYSTEM), previous=previous)), "changes")


def test_section_10_compares_the_conclusions_of_the_two_years():
    (now,) = results_of(ONE_SYSTEM).conclusions
    assert now.overall == "pass"
    text = changes_since(
        StoredSystem(name=now.name, overall="fail"), StoredSystem(name="Старая", overall="none")
    )
    assert f"{now.name} | не соответствует | соответствует\n" in text
    assert "Старая | не оценена | исключена" in text
    same = changes_since(StoredSystem(name=now.name, overall="pass"))
    assert "Заключение о системе осталось прежним: «соответствует»." in same
    assert "о системе" not in changes_since(StoredSystem(name=now.name))


def test_the_three_edits_of_the_guide(tmp_path):
    init_project(tmp_path / "town", None, templates=True)
    standard = (resources.TEMPLATES / "conclusions.md.j2").read_text("utf-8")
    works = '{% include "programme-summary.md.j2" %}\n'
    first = '{% include "conclusions-networks.md.j2" %}\n'
    edited = standard.replace(works, "1) **Согласование.** Выводы согласованы.\n")
    edited = edited.replace(first, works + first)
    edited += (
        "\nРасчет выполнен по данным за {{ base_year }} год: {{ municipality }}, [@verdicts].\n"
    )
    sources = (resources.TEMPLATES / "conclusions-sources.md.j2").read_text("utf-8")
    files = {
        "conclusions.md.j2": edited.encode(),
        "conclusions-sources.md.j2": sources.replace("**Источники.**", "**Котельные.**").encode(),
    }
    chapter = written(ONE_SYSTEM, tmp_path / "town", files)
    text = text_of(chapter, "conclusions")
    marks = ["Что нужно сделать.", "Тепловые сети.", "Котельные.", "Согласование.", "по данным за"]
    assert sorted(marks, key=text.index) == marks
    assert chapter.warnings == []


def test_the_guides_ready_values_and_labels_work(tmp_path):
    guide = (ROOT / "docs" / "templates.md").read_text("utf-8")
    part = guide[guide.index("Готовые вставки") : guide.index("Остальные таблицы и все рисунки")]
    labels = set(re.findall(r"\[@([\w-]+)\]", part))
    own = "# Наш {: changes}\n\n" + part.split("```")[1].removeprefix("jinja")
    chapter = written(INPUTS / "mirny", tmp_path, {"10-changes.md.j2": own.encode()})
    assert "Потребителей или расчетных путей: 5." in text_of(chapter, "changes")
    assert labels and labels <= chapter.documents[0].numbers.keys()
    assert labels <= chapter_in(INPUTS / "chp").documents[0].numbers.keys()


@pytest.mark.parametrize(
    ("phrase", "is_frozen"),
    [("В журнале отказов", False), ("Наименьшее значение", True)],
    ids=["a macro still in use", "a macro that today's text no longer calls"],
)
def test_an_edit_in_an_older_file_of_macros_is_never_lost(tmp_path, phrase, is_frozen):
    name = "words-verdicts.md.j2"
    assert phrase in frozen_templates()[name]
    (tmp_path / name).write_text(frozen_templates()[name].replace(phrase, "иначе"), "utf-8")
    section = Editions(tmp_path).section("03-probability.md.j2")
    assert section.startswith(FROZEN) == is_frozen


def test_todays_text_does_not_import_an_older_file_that_lacks_its_words(tmp_path):
    name = "words-conclusions.md.j2"
    (tmp_path / name).write_text(frozen_templates()[name] + "Правка.", "utf-8")
    editions = Editions(tmp_path)
    assert editions.source(name)[1] == resources.TEMPLATES / name
    assert editions.source(FROZEN + name)[1] == tmp_path / name


@pytest.mark.parametrize("template", sorted(resources.TEMPLATES.glob("*.j2")), ids=lambda t: t.name)
def test_no_line_of_a_template_is_too_long_to_edit(template):
    assert max(map(len, template.read_text("utf-8").splitlines())) <= 200
