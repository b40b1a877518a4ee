"""Sentences that give reasons and conditions keep their spaces and commas."""

import pytest

import reportgen
from reportgen.chapter.compose import norm_filters
from reportgen.chapter.context.plain import group
from reportgen.chapter.phrasing import clauses
from reportgen.chapter.released.editions import FROZEN
from reportgen.chapter.templating import Prose
from reportgen.cli import main
from reportgen.document.markup import parse_inline, plain_text
from tests.chapter.firms import EDITED_LATER
from tests.factories import INPUTS
from tests.intake.helpers import write


@pytest.mark.parametrize("is_firms_copy", [False, True])
@pytest.mark.parametrize(
    ("reasons", "expected"),
    [
        ({"budget": [1]}, "Причина – нехватка"),
        ({"budget": [1], "run_in": [2, 3]}, "Причина у одного потребителя – нехватка"),
    ],
)
def test_the_released_text_names_whose_reason_it_is(tmp_path, is_firms_copy, reasons, expected):
    if is_firms_copy:
        (tmp_path / "words-plan.md.j2").write_bytes(EDITED_LATER["words-plan.md.j2"])
    prose = Prose(tmp_path, norm_filters(reportgen.load(INPUTS / "chp").settings))
    variables = {
        "outlook": group(reasons=reasons, only_paths=False, planned=group(below_emergency=0)),
        "programme": group(unfunded=group(count=0)),
        "constants": group(repair_limit_h=54, life_years=25),
        "on_paths": False,
    }
    words = prose.macros(FROZEN + "words-plan", variables)
    assert " ".join(words.shortfall().split()).startswith(expected)


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        (["а"], "а"),
        (["а", "б, чем в"], "а и что б, чем в"),
        (["а, чем б", "в"], "а, чем б, и что в"),
        (["а", "б", "в"], "а, и что б, и что в"),
    ],
)
def test_conditions_are_joined_with_the_commas_that_russian_needs(conditions, expected):
    assert plain_text(parse_inline(clauses(conditions))).split() == expected.split()


def test_the_conclusions_name_a_station_whose_stops_fail_the_consumers(tmp_path, capsys):
    # One stop a year of 30 h chills a building in the 4,000 or so coldest hours: Σ ω·τ ≈ 0.5.
    columns = "id;node;failure_rate_per_year;repair_h;reserve_power;reserve_pumps"
    folder = write(tmp_path / "village", stations=f"{columns}\nЦТП-1;ТК-1;1;30;да;да\n")
    main(["build", str(folder), "-o", str(tmp_path / "out"), "--formats", "json"])
    text = " ".join(capsys.readouterr().out.split())
    assert "а остановки станции «ЦТП-1»" in text
    assert "остановки ЦТП или насосной, от которых" in text
    assert "из-за повреждения сети" not in text
