"""The form with the prices that a programme needs."""

import pytest

import reportgen
from tests.page.projects import TABLES, contents, village

# 4.5 km of old DN 300 must be relaid, and the school, of the first category, needs a backup.
FILES = {
    "segments_csv": TABLES["segments.csv"].replace("300;200;1985", "4500;300;1985"),
    "consumers_csv": TABLES["consumers.csv"].replace("0,2;2", "0,2;1"),
}


def fields(client):
    revision = client.project("results")["revision"]
    return revision, {
        own["key"]: own["value"] for own in client.project("prices", revision=revision)
    }


def test_the_form_asks_only_for_what_is_needed_and_completes_the_total(client, tmp_path):
    folder = village(tmp_path / "Село", **FILES, prices_csv="diameter_mm;rub_per_m\n100;20000\n")
    before = contents(folder)
    client.workspace("open", path=str(folder))
    revision, asked = fields(client)
    assert asked == {"300": "", "backup": ""}
    client.project(
        "save_prices", revision=revision, values={"300": "65 000", "backup": "9000000,5"}
    )
    works = reportgen.assess(reportgen.load(folder)).plan.programme.works
    assert [work.cost_rub for work in works] == pytest.approx([0.2 * 9_000_000.5, 4500 * 65_000])

    revision, asked = fields(client)
    assert asked == {"300": "65000", "backup": "9000000,5"}
    client.project("save_prices", revision=revision, values={"300": "", "backup": " "})
    assert contents(folder) == before


def test_a_bad_price_is_refused_and_nothing_is_written(client, tmp_path):
    folder = village(tmp_path / "Село", **FILES)
    before = contents(folder)
    client.workspace("open", path=str(folder))
    revision, _ = fields(client)
    for values, reason in (
        ({"backup": "9000000", "300": "дорого"}, "не цена"),
        ({"300": "-65000"}, "не цена"),
        ({"300": "65"}, "в рублях"),
        ({"relay": "65000"}, "Такого вида работ нет"),
    ):
        with pytest.raises(RuntimeError, match=reason):
            client.project("save_prices", revision=revision, values=values)
    assert contents(folder) == before
