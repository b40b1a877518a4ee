"""A project's own templates."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from reportgen import InputError
from reportgen.chapter.context import template_variables
from reportgen.chapter.figures.drawing import Drawing
from tests.assessing import results_of
from tests.chapter.reading import chapter_of, text_of
from tests.factories import INPUTS, ROOT, project_of

PIPE = {"path": "1", "id": "У1", "length_m": 100, "diameter_mm": 200, "year": 2015}


def chapter_with(folder, text, name="general.md.j2", encoding="utf-8"):
    (folder / "templates").mkdir()
    (folder / "templates" / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    return chapter_of(replace(project_of(paths=[PIPE]), folder=folder))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_one_section_is_overridden_and_the_rest_stay(tmp_path, encoding):
    own = "# Наш раздел\n\nГод {{ settings.base_year }}{% if true %}.{% endif %}\n\nДальше."
    text = text_of(chapter_with(tmp_path, own, "10-changes.md.j2", encoding))
    assert "11.10 Наш раздел\nГод 2025.\nДальше.\n" in text
    assert "Основные выводы" in text


@pytest.mark.parametrize(
    "mistake",
    [
        "{% if %}",
        "{{ no_such_variable }}",
        "{{ 1|no_such_filter }}",
        "{{ 1 / 0 }}",
        "{{ row(1) }}",
        "таблица [@no-such-label]",
        "{{ settings.__class__.__mro__ }}",
        "{{ cooling.chart._draw }}",
        "{% include '../secret.md.j2' %}",
    ],
)
def test_a_mistake_is_reported_with_its_file_and_line(tmp_path, mistake):
    (tmp_path / "secret.md.j2").write_text("secret")
    with pytest.raises(InputError) as raised:
        chapter_with(tmp_path, f"# Раздел\n\n{mistake}\n", "10-changes.md.j2")
    (problem,) = raised.value.problems
    assert (problem.file, problem.row) == (str(tmp_path / "templates" / "10-changes.md.j2"), 3)


@pytest.mark.parametrize(
    ("mistake", "hint"),
    [
        ("{{ horizon_year }}", "«horizon_year». Возможно, нужно: settings.horizon_year"),
        ("{{ settings.develper }}", "settings.document.developer"),
        ("[@verdict]", r"этой главы: \[@verdicts\] – Заключения"),
        ("{{ 1|nmber }}", "Такого фильтра нет: «nmber»"),
    ],
)
def test_a_wrong_name_is_explained(tmp_path, mistake, hint):
    with pytest.raises(InputError, match=hint):
        chapter_with(tmp_path, mistake)


def test_a_file_that_notepad_renamed_draws_a_warning(tmp_path):
    (warning,) = chapter_with(tmp_path, "Текст", "general.md.j2.txt").warnings
    assert warning.file.endswith("general.md.j2.txt")


def test_the_inserts_of_the_guide_build_and_invent_no_cost(tmp_path):
    guide = (ROOT / "docs" / "templates.md").read_text("utf-8")
    inserts = guide.split("Готовые вставки")[1].split("```")[1].removeprefix("jinja")
    text = text_of(chapter_with(tmp_path, f"# Раздел\n{inserts}", "10-changes.md.j2"))
    assert "Стоимость первой очереди: не определена." in text


def test_every_variable_is_documented_and_holds_only_bare_values():
    def kinds(value):
        if isinstance(value, SimpleNamespace):
            value = vars(value)
        if isinstance(value, dict):
            value = list(value.values())
        return set().union(*map(kinds, value)) if isinstance(value, list) else {type(value)}

    variables = template_variables(results_of(INPUTS / "town-2025"))
    guide = (ROOT / "docs" / "templates.md").read_text("utf-8")
    assert [name for name in variables if f"`{name}`" not in guide] == []
    assert kinds(variables) <= {str, int, float, bool, type(None), Drawing}
