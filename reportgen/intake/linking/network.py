"""Segments, consumers, sources and nodes, taken together."""

from reportgen.intake.checks.connectivity import Connectivity
from reportgen.intake.checks.rings import check_rings
from reportgen.intake.linking.ids import assign_ids
from reportgen.intake.linking.spelling import Mention, unify
from reportgen.intake.tables.table import CONTRADICTION, Table, Tables
from reportgen.intake.text import Suggester, quoted

POSTPONED = "Проверено не все"
_NODE_COLUMNS = {
    "segments": (("from", "system"), ("to", "to_system")),
    "sources": (("node", "system"),),
    "consumers": (("node", "system"),),
    "nodes": (("id", "system"),),
    "measures": (("from", "system"), ("to", "to_system")),
}


def join_network(tables: Tables, suggest: Suggester) -> None:
    """Give nodes one spelling and rows their ids, then check the network's shape."""
    mentions = [
        Mention(tables[name], column, scope)
        for name, columns in _NODE_COLUMNS.items()
        if name in tables
        for column, scope in columns
    ]
    merged = unify(mentions[:2], mentions[2:]) if "segments" in tables else set()
    parts = [tables[name] for name in ("segments", "consumers", "sources") if name in tables]
    for table in parts:
        assign_ids(table)
    if len(parts) < 3:
        return
    segments, consumers, sources = parts
    _check_segments(segments)
    if (segments.frame["role"] == "hot_water").all():
        message = "Все участки относятся к сетям ГВС, а оцениваются сети отопления."
        advice = "Добавьте их или, чтобы оценить одни источники, уберите участки и потребителей."
        segments.report(None, "role", CONTRADICTION, message, advice)
        return
    if "nodes" in tables:
        _check_coordinates(tables["nodes"], segments)
    # A cell that is already known to be wrong would show again as a break or as a ring.
    has_ends = all(segments.given(end).all() for end in ("from", "to"))
    is_placed = not any(table.refused.get("system") for table in parts)
    if not has_ends or not is_placed or sources.refused.get("node"):
        message = "Связь потребителей с источниками проверяется после исправления ошибок."
        segments.report(None, "", POSTPONED, message, severity="note")
        return
    Connectivity(segments, consumers, sources, suggest).check()
    if not any(segments.refused.get(column) for column in ("reserve", "role")):
        check_rings(segments, consumers, sources, merged)


def _check_segments(segments: Table) -> None:
    frame = segments.frame
    is_loop = (frame["from"] == frame["to"]) & (frame["system"] == frame["to_system"])
    message = "Участок начинается и кончается в одном узле."
    advice = "Дайте узлам разные имена."
    segments.report(is_loop & segments.given("to"), "to", CONTRADICTION, message, advice)


def _check_coordinates(nodes: Table, segments: Table) -> None:
    frame = nodes.frame
    moved = frame.duplicated(["system", "id"]) & ~frame.duplicated(["system", "id", "x", "y"])
    message = "Выше у этого узла другие координаты."
    nodes.report(moved & nodes.given("id"), "id", "Повтор", message, "Оставьте одну строку.")
    nodes.frame = frame.drop_duplicates(["system", "id"])
    if repeats := len(frame) - len(nodes.frame) - moved.sum():
        message = f"Строки, повторяющие узел с теми же координатами, пропущены: {repeats}."
        nodes.report(None, "id", "Пропущенные строки", message, severity="note")
    placed = {(system, name) for _, system, name in nodes.rows("system", "id")}
    ends = {
        (system, name)
        for column, scope in _NODE_COLUMNS["segments"]
        for _, system, name in segments.rows(scope, column)
    }
    if unplaced := sorted(name for _, name in ends - placed):
        message = f"Нет координат узлов {quoted(unplaced)}."
        nodes.warn(
            None, "", "Неполные координаты", message, "На расчет это не влияет, только на карты."
        )
