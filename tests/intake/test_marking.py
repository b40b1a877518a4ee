"""The user says where a table is."""

import pytest

from reportgen.intake.tables.marking import area_text, parse_areas
from tests.intake.helpers import (
    BODY,
    HEADER,
    SEGMENTS,
    TOML,
    assert_our_segments,
    assumed,
    load,
    only_error,
    rows_of,
)


def marks(**settings):
    return TOML + "".join(f"[input.{name}]\n{entry}\n" for name, entry in settings.items())


def asked(project):
    return [problem.message for problem in project.warnings if problem.question]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("b5:h40", "B5:H40"), ("В5 – Н", "B5:H"), ("5-40", "A5:40"), ("A1:AB9",) * 2],
)
def test_a_range_is_typed_as_in_excel(typed, meant):
    assert [area_text(area) for area in parse_areas(typed)] == [meant]


@pytest.mark.parametrize(
    "setting", [{"ranges": 'segments = "H40:A5"'}, {"header_rows": 'segments = "вверху"'}]
)
def test_a_wrong_mark_is_an_error(tmp_path, setting):
    assert only_error(tmp_path, marks(**setting)).kind == "Неверный параметр"


def test_a_range_leaves_out_what_lies_around_it(tmp_path):
    around = "".join(f"9;{line};9\n" for line in SEGMENTS.splitlines())
    toml = marks(ranges='segments = "B2:G5"')
    assert_our_segments(load(tmp_path, toml, segments=f"a;b;c\n{around}\nx;y;z;w;много\n"))


def test_a_table_that_has_outgrown_its_range_is_a_question(tmp_path):
    longer = SEGMENTS + "У4;ТК-1;Баня;20;50;2024\n"
    project = load(tmp_path, marks(ranges='segments = "A1:F4"'), segments=longer)
    assert "Баня" in asked(project)[0]
    assert project.is_doubted("open_question", "")


def test_the_marked_header_is_used_whatever_looks_better(tmp_path):
    toml = marks(header_rows='segments = "2"', columns='"Графа" = "Длина, м"')
    segments = f"{HEADER};laying\n{HEADER.replace('length_m', 'Графа')}\n{BODY}"
    assert_our_segments(load(tmp_path, toml, segments=segments))


def test_a_table_on_its_side(tmp_path):
    turned = "".join(";".join(line) + "\n" for line in zip(*rows_of(SEGMENTS), strict=True))
    assert_our_segments(load(tmp_path, marks(turned='segments = "да"'), segments=turned))


def test_a_skipped_row_is_followed_by_its_text_and_never_replaced_by_another(tmp_path):
    toml = marks(skip_rows='"segments!2" = "У0 | Справочно"')
    extra = "У0;Справочно;всего;1375;200;1987\n"
    for segments in (f"{HEADER}\n{extra}{BODY}", SEGMENTS + extra):
        assert_our_segments(project := load(tmp_path, toml, segments=segments))
        assert "rows_skipped_by_user" in assumed(project)
    assert_our_segments(project := load(tmp_path, toml))
    assert "не найдена" in asked(project)[0]
