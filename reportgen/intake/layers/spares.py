"""Layers that lie beside a project of ordinary tables, which were most likely made from them."""

from pathlib import PurePath

from reportgen.intake.files.books import LAYER_SUFFIXES
from reportgen.intake.finding.discovery import Input
from reportgen.intake.tables.sheets import Basis
from reportgen.model.tables import TABLES

_ADVICE = (
    "Чтобы считать по слою, уберите таблицу; чтобы сложить их, укажите слой в параметре "
    "«Назначение файлов и листов»."
)


def set_spare_layers_aside(given: Input) -> None:
    """Leave out layers that repeat an ordinary table, since their rows would count twice."""
    layers = [s for s in given.sheets if PurePath(s.file).suffix.lower() in LAYER_SUFFIXES]
    plain = {
        sheet.kind: sheet
        for sheet in given.sheets
        if sheet.parts and sheet.basis < Basis.COLUMNS and sheet not in layers
        if not (sheet.grid and sheet.grid.caption)
        if sheet.kind != "segments"
        or any(part.given("from").any() or part.given("span").any() for part in sheet.parts)
    }
    if "paths" in plain:
        plain = dict.fromkeys(("segments", "consumers", "nodes"), plain["paths"]) | plain
    if "segments" not in plain:
        return
    for layer in layers:
        if layer.kind in plain and layer.basis != Basis.SETTING and (layer.parts or layer.failed):
            title, other = TABLES[layer.kind].title, plain[layer.kind].place
            layer.leave_out(f"Не использован как таблица «{title}»: есть «{other}».", _ADVICE)
