import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ImageFont

from reportgen.document.tree import Column, Figure, Heading, Paragraph, Table, Text
from reportgen.resources import FONTS
from reportgen.writers.layout.flow import Flow, Slab, paginate
from reportgen.writers.layout.look import Look
from reportgen.writers.layout.parts import split_into_parts
from reportgen.writers.layout.tables import Span, header_rows, lay_out_table
from reportgen.writers.layout.text import clean, wrap
from tests.writers.documents import (
    columns,
    consumers_table,
    document,
    figure,
    prose,
    wide_table,
)

FONT = ImageFont.truetype(
    FONTS / "LiberationSerif-Regular.ttf", 2048, layout_engine=ImageFont.Layout.BASIC
)
WORDS = st.text("абвгдЖШЩ0123456789,", min_size=1, max_size=14)
CELLS = st.lists(WORDS, max_size=8).map(" ".join)


def points(word, size):
    """Measured by FreeType, a letter at a time because Word does not kern."""
    return sum(map(FONT.getlength, word)) / 2048 * size


def lay_out(table):
    return lay_out_table(table, {}, Look())


def assert_words_fit(layout):
    table = layout.table
    assert sum(layout.widths) == pytest.approx(728.5 if layout.landscape else 467.75)
    for index, width in enumerate(layout.widths):
        cells = [table.columns[index].title[0].text, *(row[index] for row in table.rows)]
        for word in " ".join(cells).split():
            assert points(word, layout.size) + 2 * layout.padding < width


def test_the_fourteen_columns_of_a_published_chapter_fit_a_turned_page():
    layout = lay_out(wide_table("t", "1", 40))
    assert layout.size >= 8
    assert_words_fit(layout)
    assert {row.lines for row in layout.rows} == {1}


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(1, 6).flatmap(lambda n: st.lists(st.tuples(*[CELLS] * n), min_size=1)))
def test_no_word_is_broken(rows):
    assert_words_fit(lay_out(Table("t", "", columns(*rows[0]), [list(row) for row in rows[1:]])))


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text("абЖ1-– ", max_size=60), st.floats(1.5, 20))
def test_wrapping_loses_nothing_and_overflows_nothing(cell, room):
    lines = wrap(cell, room)
    assert "".join(lines).replace(" ", "") == cell.replace(" ", "")
    assert all(points(line, 1) <= room + 1e-6 for line in lines)


def test_a_hyphenated_name_moves_to_the_next_line_whole():
    room = points("от камеры ТК-А", 1)
    assert wrap("от камеры ТК-А12", room) == ["от камеры", "ТК-А12"]


def test_a_designation_wider_than_its_cell_breaks_at_the_hyphen():
    room = points("Котельная-1", 1) + 0.01
    assert wrap("Котельная-12", room) == ["Котельная-", "12"]


def test_a_small_table_keeps_the_largest_font_and_stays_whole():
    layout = lay_out(consumers_table("t", "1", 6))
    assert (layout.size, layout.landscape, layout.whole) == (12, False, True)


def test_a_table_too_wide_for_an_upright_page_is_turned():
    table = wide_table("t", "1", 3)
    table.landscape = False
    assert lay_out(table).landscape


def test_an_endless_name_is_cut_and_spares_the_numbers():
    layout = lay_out(Table("t", "", columns("Имя", "P"), [["Ж" * 300, "0,999123"]]))
    assert (layout.size, layout.landscape) == (12, False)
    assert layout.wrapped(Span("0,999123", 1)) == ["0,999123"]


def test_a_row_taller_than_a_page_continues_in_further_rows():
    story = " ".join(f"слово{index}" for index in range(1500))
    layout = lay_out(Table("t", "", columns("№", "Текст"), [["1", story]], frozenset({0})))
    assert " ".join(row.cells[1] for row in layout.rows) == story
    assert all(row.marked and layout.height(row.lines) < 700 for row in layout.rows)


def test_grouped_columns_share_an_upper_cell():
    table = Table("t", "", [Column((), group=group) for group in ("", "А", "А", "Б")], [])
    upper, lower = header_rows(table)
    assert upper == [Span((), 0, tall=True), Span("А", 1, 2), Span("Б", 3, 1)]
    assert [span.first for span in lower] == [1, 2, 3]


def test_control_characters_are_dropped_and_breaks_become_spaces():
    assert clean("а\x00б\r\nв\tг\ud800\uffff") == "аб в г"


def test_kept_slabs_move_together_under_a_repeated_header():
    slabs = [Slab(60), Slab(30, keep=True, repeat=5), Slab(30, repeat=5)]
    assert list(paginate(slabs, 100)) == [(0, 60), (1, 35), (1, 65)]


def shape(*blocks):
    parts = split_into_parts(Flow(document(*blocks), Look()))
    return [(len(part.blocks), part.landscape) for part in parts]


def test_an_appendix_opens_on_its_turned_page():
    appendix = Heading(1, "Участки", "appendix", number="А")
    assert shape(prose(5), appendix, prose(20), wide_table("t", "А.1", 3)) == [
        (1, False),
        (3, True),
    ]


def test_short_text_gets_no_page_of_its_own_between_or_after_turned_tables():
    note = Paragraph((Text("Примечание"),), "note")
    tables = wide_table("a", "1", 3), note, prose(20), wide_table("b", "2", 3), prose(10)
    assert shape(figure("f", "1"), *tables) == [(1, False), (5, True)]


def test_a_figure_never_joins_the_turned_table():
    small = replace(figure("f", "1"), width_mm=160, height_mm=60)
    page = replace(figure("g", "2"), width_mm=160, height_mm=220)
    assert shape(page, small, wide_table("a", "1", 3)) == [(2, False), (1, True)]


def placed(*blocks):
    flow = Flow(document(*blocks), Look())
    (part,) = split_into_parts(flow)
    return flow, part.blocks, [place.first_page for place in flow.place(part.blocks, False)]


def lines(count):
    return [Paragraph((Text(f"Строка {number}"),)) for number in range(count)]


def test_a_figure_shrinks_a_little_to_stay_on_its_page():
    # 20 lines of 24.15 pt leave 245 pt; 80 mm with the caption and spacing take 261.
    picture = figure("f", "1", 80)
    flow, _, pages = placed(*lines(20), picture)
    assert pages[-1] == 0
    assert 0.85 <= flow.scale(picture) < 0.9


def test_text_passes_a_figure_that_cannot_fit_but_a_heading_does_not():
    picture, after, heading = figure("f", "1", 160), lines(3), Heading(2, "Далее")
    flow, blocks, pages = placed(*lines(20), picture, *after, heading, *lines(1))
    assert blocks[20:25] == [*after, picture, heading]
    assert (pages[22:24], flow.scale(picture)) == ([0, 1], 1)


@pytest.mark.parametrize("seed", range(20))
def test_closing_gaps_keeps_every_block_and_the_order_of_figures_and_of_the_rest(seed):
    rng = random.Random(seed)
    makers = [
        lambda n: prose(rng.randint(5, 90), n),
        lambda n: Figure(f"f{n}", "Схема", b"", 165, rng.randint(40, 200), str(n)),
        lambda n: consumers_table(f"t{n}", str(n), rng.randint(1, 9)),
        lambda n: Heading(2, f"Раздел {n}"),
    ]
    given = [rng.choices(makers, (4, 3, 1, 1))[0](n) for n in range(30)]
    flow, blocks, _ = placed(*given)
    for kinds in (Figure, Heading | Figure, Heading | Paragraph | Table):
        assert [b for b in blocks if isinstance(b, kinds)] == [
            b for b in given if isinstance(b, kinds)
        ]
    figures = [block for block in given if isinstance(block, Figure)]
    assert all(blocks.index(f) >= given.index(f) and 0.85 <= flow.scale(f) <= 1 for f in figures)


def test_long_text_returns_to_upright_pages_but_a_heading_follows_its_table():
    blocks = wide_table("a", "1", 3), prose(120), Heading(2, "Путь"), wide_table("b", "2", 3)
    assert shape(*blocks) == [(1, True), (1, False), (2, True)]
