"""Segments, consumers, sources and nodes, taken together."""

from reportgen.common.graph import Node
from reportgen.intake.checks.connectivity import Connectivity
from reportgen.intake.checks.rings import Ring, RingCheck
from reportgen.intake.linking import stretches
from reportgen.intake.linking.boiler_houses import BoilerHouses
from reportgen.intake.linking.consumer_nodes import Placement, loads_from_flows
from reportgen.intake.linking.disconnected import skip_unfed
from reportgen.intake.linking.hot_water import mark_hot_water
from reportgen.intake.linking.ids import assign_ids, directory_of
from reportgen.intake.linking.pipes import heating_pipes
from reportgen.intake.linking.pump_heads import place_pump_heads
from reportgen.intake.linking.source_nodes import give_own_systems, place_sources
from reportgen.intake.linking.spelling import Mention, unify
from reportgen.intake.linking.stations import link_stations, note_unlisted_stations
from reportgen.intake.linking.systems import fill_systems_from_nodes, settle_systems
from reportgen.intake.linking.valves import link_valves
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.rows import SKIPPED
from reportgen.intake.tables.table import CONTRADICTION, Table, Tables
from reportgen.intake.text import Suggester, name_key, quoted
from reportgen.model.settings import InputSettings

POSTPONED = "Проверено не все"
_ENDS = (("from", "system"), ("to", "to_system"))
_NODE_COLUMNS = {
    "segments": _ENDS,
    "sources": (("node", "system"),),
    "consumers": (("node", "system"),),
    "nodes": (("id", "system"),),
    "valves": (("node", "system"),),
    "stations": (("node", "system"),),
    "measures": _ENDS,
    "links": _ENDS,
}


def join_network(
    tables: Tables,
    houses: BoilerHouses,
    own: InputSettings,
    source: SettingsSource,
    suggest: Suggester,
) -> list[Ring]:
    """Give rows their systems, nodes and ids, then check the network's shape."""
    segments, consumers, sources = (tables.get(n) for n in ("segments", "consumers", "sources"))
    if segments:
        stretches.keep_typed_ends(tables)
        _rename_nodes(tables, own)
        stretches.fold_return_pipes(segments)
        stretches.chain_pieces(segments)
    if sources:
        place_sources(tables, houses, own.consumer_nodes)
        give_own_systems(sources, segments)
    settle_systems(tables, own.shared_systems, source)
    merged: set[Node] = set()
    contested: set[Node] = set()
    if segments and sources:
        stretches.check_endless(segments, sources)
        if consumers:
            placement = Placement(tables, houses, suggest)
            placement.place(own.consumer_nodes)
            contested = placement.contested
        fill_systems_from_nodes(tables)
        mentions = [
            Mention(tables[n], *at) for n in _NODE_COLUMNS if n in tables for at in _NODE_COLUMNS[n]
        ]
        merged = unify(mentions[:2], mentions[2:])
    if segments and consumers and sources:
        link_stations(tables, suggest)
    for table in filter(None, (segments, consumers, sources)):
        assign_ids(table)
    if not (segments and consumers and sources):
        _drop_unplaced(tables, everything=True)
        return []
    loads_from_flows(consumers, sources)
    mark_hot_water(segments, consumers, sources)
    if "nodes" in tables:
        _check_coordinates(tables["nodes"], segments)
    if not _can_be_checked(segments, consumers, sources):
        return []
    if "valves" in tables:
        link_valves(tables, suggest)
    _drop_unplaced(tables)
    if "stations" in tables:
        place_pump_heads(tables)
    note_unlisted_stations(tables)
    skip_unfed(segments, consumers, sources)
    if consumers.frame.empty:
        message, advice = "Все потребители отключены от сети.", "Проверьте, какие участки в работе."
        consumers.report(None, "", CONTRADICTION, message, advice)
        return []
    pipes = heating_pipes(segments)
    Connectivity(segments, consumers, sources, pipes, suggest).check()
    _confirm_rings(segments, own, source, suggest)
    if any(segments.refused.get(column) for column in ("reserve", "role")):
        return []
    return RingCheck(segments, consumers, sources, pipes).check(merged, contested)


def _drop_unplaced(tables: Tables, everything: bool = False) -> None:
    """Remove the tables of valves and stations if they are empty, or if there is no scheme."""
    for name in tables.keys() & {"valves", "stations"}:
        if everything:
            message = "В проекте нет схемы сети, поэтому эта таблица не используется."
            tables[name].note(None, "", SKIPPED, message)
        if everything or tables[name].frame.empty:
            del tables[name]


def _rename_nodes(tables: Tables, own: InputSettings) -> None:
    """Apply those of the project's aliases that lead to a node's name; others name systems."""
    frame = tables["segments"].frame
    ends = {name_key(name) for end in ("from", "to") for name in frame[end]} if own.aliases else ()
    aliases = {name_key(a): ours for a, ours in own.aliases.items() if name_key(ours) in ends}
    for name in _NODE_COLUMNS.keys() & tables.keys() if aliases else ():
        for column, _ in _NODE_COLUMNS[name]:
            table = tables[name]
            table.put(column, (aliases.get(name_key(node), node) for node in table.frame[column]))


def _can_be_checked(segments: Table, consumers: Table, sources: Table) -> bool:
    frame = segments.frame
    is_loop = (frame["from"] == frame["to"]) & (frame["system"] == frame["to_system"])
    message, advice = "Участок начинается и кончается в одном узле.", "Дайте узлам разные имена."
    segments.report(is_loop & segments.given("to"), "to", CONTRADICTION, message, advice)
    if (frame["role"] == "hot_water").all():
        message = "Все участки относятся к сетям ГВС, а оцениваются сети отопления."
        advice = "Добавьте их или, чтобы оценить одни источники, уберите участки и потребителей."
        segments.report(None, "role", CONTRADICTION, message, advice)
        return False
    # A cell that is already known to be wrong would show again as a break or as a ring.
    has_ends = segments.given("from").equals(segments.given("to"))
    has_ends = has_ends and not any(segments.refused.get(c) for c in ("from", "to", "span"))
    is_placed = not any(table.refused.get("system") for table in (segments, consumers, sources))
    if has_ends and is_placed and not sources.refused.get("node"):
        return True
    message = "Связь потребителей с источниками проверяется после исправления ошибок."
    segments.note(None, "", POSTPONED, message)
    return False


def _confirm_rings(
    segments: Table, own: InputSettings, source: SettingsSource, suggest: Suggester
) -> None:
    if not own.confirmed_rings:
        return
    directory, frame = directory_of("segments", segments, suggest), segments.frame
    for text in own.confirmed_rings:
        if len(found := directory.find(text)) == 1:
            frame.loc[frame["id"] == found[0], "ring_confirmed"] = True
        else:
            message, advice = directory.why_not(text, found)
            source.report("confirmed_rings", f"«{text}». {message}", advice, "Неверная ссылка")


def _check_coordinates(nodes: Table, segments: Table) -> None:
    frame = nodes.frame
    moved = frame.duplicated(["system", "id"]) & ~frame.duplicated(["system", "id", "x", "y"])
    message = "Выше у этого узла другие координаты."
    nodes.report(moved & nodes.given("id"), "id", "Повтор", message, "Оставьте одну строку.")
    nodes.frame = frame.drop_duplicates(["system", "id"])
    if repeats := len(frame) - len(nodes.frame) - moved.sum():
        message = f"Строки, повторяющие узел с теми же координатами, пропущены: {repeats}."
        nodes.note(None, "id", SKIPPED, message)
    placed = {(system, name) for _, system, name, x in nodes.rows("system", "id", "x") if x == x}
    ends = {
        (system, name)
        for column, scope in _ENDS
        for _, system, name in segments.rows(scope, column)
    }
    if unplaced := sorted(name for _, name in ends - placed if name):
        message = f"Нет координат узлов {quoted(unplaced)}."
        nodes.note(None, "", "Неполные координаты", message, "На вероятности это не влияет.")
