"""A tiny fictional network, and ways to write it out and read it back."""

import csv
import io

import pandas as pd
import pytest
import xlsxwriter

from reportgen.intake.loader import load_project
from reportgen.model.findings import record
from reportgen.model.tables import TABLES
from reportgen.problems import InputError
from tests.assessing import unplanned

HEAD = 'municipality = "Вымышленный город"\nbase_year = 2025\nhorizon_year = 2035\n'
TOML = HEAD + '[climate]\nstation = "Емецк"\n'
SEGMENTS = """id;from;to;length_m;diameter_mm;year
У1;Котельная;ТК-1;1250.5;207;1987
У2;ТК-1;Школа;80;100;2005
У3;ТК-1;Больница;45.25;80;2012
"""
HEADER, BODY = SEGMENTS.split("\n", 1)
TWO_ROWS = (
    "№ участка;Наименование;;Длина, м;Диаметр;Год ввода\n;начала участка;конца участка;;мм;\n"
)
CONSUMERS = "id;node;load_gcal_h\nП1;Школа;0.5\nП2;Больница;1.25\n"
NETWORK = {"segments": SEGMENTS, "consumers": CONSUMERS, "sources": "id\nКотельная\n"}


def write(folder, toml=TOML, **tables):
    """The network with these tables in place of its own; None leaves a table out."""
    folder.mkdir(exist_ok=True)
    files = {f"{name}.csv": text for name, text in (NETWORK | tables).items()}
    for name, text in (files | {"project.toml": toml}).items():
        (folder / name).unlink(missing_ok=True)
        if text is not None:
            (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def load(folder, toml=TOML, **tables):
    return load_project(write(folder, toml, **tables))


def errors_of(path):
    with pytest.raises(InputError) as raised:
        load_project(path)
    return [problem for problem in raised.value.problems if problem.severity == "error"]


def errors(folder, toml=TOML, **tables):
    return errors_of(write(folder, toml, **tables))


def only_error(folder, toml=TOML, **tables):
    found = errors(folder, toml, **tables)
    assert len(found) == 1, [str(problem) for problem in found]
    return found[0]


def warned(project, kind):
    return [problem for problem in project.warnings if problem.kind == kind]


def rows_of(text):
    return list(csv.reader(io.StringIO(text), delimiter=";"))


SETTINGS_ROWS = [
    ["Муниципальное образование", "Город"],
    ["base_year", 2025],
    ["Метеостанция", "Емецк"],
]
SHEETS = {"Параметры": SETTINGS_ROWS} | {name: rows_of(text) for name, text in NETWORK.items()}


def write_xlsx(path, sheets, touch=lambda book, sheet: None):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            touch(book, sheet)


def assert_same(project, other):
    assert project.settings == other.settings
    assert project.climate == other.climate
    assert project.defaulted == other.defaulted
    for name in TABLES:
        ours, theirs = getattr(project, name, None), getattr(other, name, None)
        assert (ours is None) == (theirs is None), name
        if ours is not None:
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True, obj=name)


def assert_our_segments(project):
    columns = ["id", "from", "to", "length_m", "diameter_mm", "year"]
    assert project.segments[columns].to_numpy().tolist() == [
        ["У1", "Котельная", "ТК-1", 1250.5, 207, 1987],
        ["У2", "ТК-1", "Школа", 80, 100, 2005],
        ["У3", "ТК-1", "Больница", 45.25, 80, 2012],
    ]


def probabilities(project, *key):
    """Each consumer's P, by these columns."""
    found = unplanned(project).reliability.consumers.set_index("id")
    consumers = project.consumers.set_index("id")
    keys = consumers[list(key)].itertuples(index=False, name=None)
    return dict(zip(keys, found["probability"].reindex(consumers.index), strict=True))


def assumed(project):
    """The subjects of each kind of assumption that reading made."""
    return {entry.kind: entry.subjects for entry in record(project.warnings)}


def values(table, *columns):
    return table[list(columns)].to_numpy().tolist()
