"""The table of paths: what belongs to a whole path, and pipes shared between paths."""

from typing import Literal

import pandas as pd

from reportgen.intake.linking.spelling import Mention, unify
from reportgen.intake.tables.table import CONTRADICTION, EMPTY, Table
from reportgen.intake.text import free_name
from reportgen.model.tables import PATHS

_OF_PATH = ("source", "consumer", "load_gcal_h")
_OF_PIPE = [c.name for c in PATHS.columns if c.name not in ("path", "id", "order", *_OF_PATH)]


def complete_paths(paths: Table) -> None:
    paths.put("role", paths.frame["role"].replace("return", ""))
    for column in ("path", "source", "consumer", "id"):
        unify([Mention(paths, column)])
    for column in _OF_PATH:
        _spread(paths, "path", column, "У этого пути")
    for column in _OF_PIPE:
        _spread(paths, "id", column, "У этого участка")
    frame = paths.frame
    repeated = frame.duplicated(["path", "id"]) & paths.given("id")
    paths.report(repeated, "id", "Повтор", "Участок уже есть на этом пути.", "Удалите повтор.")
    heating = (frame["role"] != "hot_water").groupby(frame["path"]).transform("any")
    message = "Путь состоит из одних сетей ГВС и в расчет надежности не войдет."
    first_rows = ~heating & ~frame["path"].duplicated()
    severity: Literal["error", "note"] = "note" if heating.any() else "error"
    paths.report(first_rows, "path", CONTRADICTION, message, severity=severity)
    _check_order(paths)
    _make_up_ids(paths)


def _spread(paths: Table, key: str, column: str, subject: str) -> None:
    """Copy a column's value to all rows with the same `key`, and report rows that contradict it."""
    frame, given = paths.frame, paths.given(column) & paths.given(key)
    first_row = frame.index.to_series().where(given).groupby(frame[key]).transform("first").dropna()
    first = frame.loc[first_row.astype(int), column].set_axis(first_row.index)
    own = frame.loc[first.index, column]
    for row in first.index[given[first.index] & (own != first)]:
        message = (
            f"{subject} в строке {paths.where(int(first_row[row]), row)} указано другое значение."
        )
        advice = "Укажите одинаковые значения или дайте разные номера."
        paths.report(row, column, CONTRADICTION, message, advice)
    frame.loc[first.index, column] = first


def _check_order(paths: Table) -> None:
    frame, given = paths.frame, paths.given("order")
    gaps = given.groupby(frame["path"]).transform("any") & paths.missing("order")
    advice = "Укажите его для всех участков пути или не указывайте совсем."
    paths.report(gaps, "order", EMPTY, "Порядок указан не для всех участков пути.", advice)
    repeated = frame.duplicated(["path", "order"]) & given
    message = "На этом пути уже есть участок с таким порядковым номером."
    paths.report(repeated, "order", "Повтор", message, "Пронумеруйте участки от источника.")


def _make_up_ids(paths: Table) -> None:
    """Give an id to each pipe that has none: «2-7» is the seventh pipe of path 2."""
    frame = paths.frame
    frame["id_given"] = paths.given("id")
    position: pd.Series = frame["order"].fillna(frame.groupby("path").cumcount() + 1)
    taken, ids = set(frame["id"]), []
    for (_, path, own), place in zip(paths.rows("path", "id"), position, strict=True):
        ids.append(own or free_name(f"{path}-{place:.0f}", taken))
        taken.add(ids[-1])
    paths.put("id", ids)
