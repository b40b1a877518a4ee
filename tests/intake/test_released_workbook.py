"""A blank workbook of the first release, filled with a fictional village, opens whole."""

from pathlib import Path

import reportgen
from tests.intake.helpers import values

WORKBOOK = Path(__file__).parents[1] / "cases" / "workbook-format-1.xlsx"


def test_every_sheet_is_read_as_it_was_typed():
    project = reportgen.load(WORKBOOK)
    assert (project.settings.base_year, project.settings.horizon_year) == (2025, 2035)
    columns = "from", "to", "to_system", "length_m", "diameter_mm", "year", "role", "reserve"
    assert values(project.segments, *columns) == [
        ["Котельная", "ТК-1", "Север", 250.5, 159, 1987, "main", False],
        ["ТК-1", "Школа", "Север", 80.5, 108, 2013, "", False],
        ["ТК-1", "Больница", "Север", 45, 57, 1988, "", False],
        ["Котельная", "ТК-1 ГВС", "Север", 250, 57, 2001, "hot_water", False],
        ["БМК", "Дом 5", "Юг", 120, 76, 2015, "", False],
        ["ТК-1", "Дом 5", "Юг", 300, 89, 2020, "", True],
    ]
    assert values(project.consumers, "node", "load_gcal_h", "category", "backup", "beta_h") == [
        ["Школа", 0.3, 2, False, 40],
        ["Больница", 0.2, 1, True, 40],
        ["Дом 5", 0.1, 2, False, 60],
    ]
    assert values(project.sources, "id", "node", "net_capacity_gcal_h", "reserve_fuel") == [
        ["К1", "Котельная", 1.2, True],
        ["К2", "БМК", 0.4, None],
    ]
    boilers = values(project.boilers, "source", "capacity_gcal_h", "count")
    assert boilers == [["К1", 0.6, 2], ["К2", 0.2, 2]]
    assert project.nodes["y"].tolist() == [0, 0, 80, 0, -420, -300]
    failures = values(project.failures, "segment", "system", "repair_h")
    assert failures == [["1", "Север", 4.5], ["", "Юг", 2]]
    assert project.source_failures.empty
    assert values(project.prices, "diameter_mm", "rub_per_m") == [[50, 9000], [200, 21000]]
    assert values(project.measures, "action", "year", "segment") == [["replace", 2027, "1"]]
    assert values(project.scenarios, "element", "outdoor_temp", "duration_h") == [["1", -20, 8]]
    assert project.paths is None
    assert not project.doubted
