"""The node that each source stands on, and the system of a source that stands on none."""

import re
from collections import defaultdict
from collections.abc import Mapping

from reportgen.common.graph import named_parts
from reportgen.intake.linking.boiler_houses import BoilerHouses, parse_name
from reportgen.intake.linking.labels import own_system
from reportgen.intake.linking.spelling import MERGED, merged_names
from reportgen.intake.tables.table import Table, Tables
from reportgen.intake.text import name_key
from reportgen.intake.vocabulary import mentions

_HAS_WORD = re.compile("(?i)[кk][оo][тt]|бмк|тэц|грэс|источник")
_FORMER = re.compile(r"бывш|стар(ая|ой)|закрыт|недейств|гвс|стык|^(тк|ут)", re.IGNORECASE)


def place_sources(tables: Tables, houses: BoilerHouses, chosen: Mapping[str, str]) -> None:
    """Fill each source's node: as given, else a node of its name, else one named a boiler house."""
    sources, segments = tables["sources"], tables.get("segments")
    nodes: dict[str, set[str]] = defaultdict(set)
    for end in ("from", "to") if segments else ():
        for system, name in {
            *zip(*(tables["segments"].frame[c].tolist() for c in ("system", end)), strict=True)
        }:
            nodes[name_key(system)].add(name)
    keys = {system: set(map(name_key, names)) for system, names in nodes.items()}
    keys["*"] = set().union(*keys.values())
    by_setting = {name_key(name): node for name, node in chosen.items()}
    systems = sources.frame["system"].map(name_key)
    found = []
    for row, node, own, name, typed in sources.rows("node", "id", "name", "typed_id"):
        # In Zulu the id is a serial number, which may happen to be some node's name too.
        names = [*filter(None, (name, own) if sources.is_zulu else (own, name)), typed]
        home = systems[row] if systems[row] in nodes else "" if "" in nodes else "*"
        known = keys["*" if not systems[row] else home]
        node = next((by_setting[k] for k in map(name_key, names) if k in by_setting), node)
        node = node or next((n for n in names if name_key(n) in known), "")
        is_alone = len(houses) == 1 or (home == systems[row] != "" and (systems == home).sum() == 1)
        if segments and (not node or (is_alone and name_key(node) in known)):
            pool = (
                nodes[home] if home != "*" else () if systems[row] else set().union(*nodes.values())
            )
            alike = sorted(n for n in pool if _is_its_name(n, row, houses, is_alone))
            node = (
                _merge(segments, [node] * bool(node) + alike, home)
                if is_alone
                else node or (alike[0] if len(alike) == 1 else "")
            )
        found.append(node or names[0])
    sources.put("node", found)
    for part in sources.parts or [sources]:
        if place := part.places.get("name" if part.is_zulu else "id"):
            part.places.setdefault("node", place)


def _is_its_name(node: str, row: int, houses: BoilerHouses, is_alone: bool) -> bool:
    if not _HAS_WORD.search(node) or not mentions("boiler_house", node) or _FORMER.search(node):
        return False
    name = parse_name(node)
    if not name.number and not name.words:
        return is_alone
    found = houses.find(node)
    return (row in found or not (found or name.number)) if is_alone else found == [row]


def _merge(segments: Table, names: list[str], system: str) -> str:
    """Merge differently spelled source nodes that begin separate parts. Returns the kept name."""
    names = (
        list({name_key(name): name for name in reversed(names)}.values())[::-1]
        if len(names) > 1
        else names
    )
    if len(names) < 2:
        return "".join(names)
    frame = segments.frame
    own = (frame["system"].map(name_key) == system) | (system == "*")
    heating = frame[own & (frame["role"] != "hot_water")]
    part = named_parts(*(heating[end].map(name_key).tolist() for end in ("from", "to")))
    starts = set(heating["from"].map(name_key))
    names = [name for name in names if name_key(name) in starts] or names[:1]
    apart = {part.get(name_key(name)): name for name in reversed(names)}
    others = [name for name in apart.values() if name != names[0]]
    if others:
        for end in ("from", "to"):
            segments.put(end, frame[end].mask(own & frame[end].isin(others), names[0]))
        assumption = merged_names(*(f"«{name}» – «{names[0]}»" for name in others))
        message = f"За узел источника «{names[0]}» приняты также: {', '.join(others)}."
        segments.warn(None, "", MERGED, message, "", assumption)
    return names[0]


def give_own_systems(sources: Table, segments: Table | None) -> None:
    """Make a source without pipes a system of its own, if no other system lacks a source."""
    sources.frame["is_stray"] = ~sources.given("system")
    if segments is None or not segments.given("system").all():
        return
    ends = {name_key(name) for end in ("from", "to") for name in set(segments.frame[end])}
    stray = [
        row
        for row, system, node in sources.rows("system", "node")
        if not system and name_key(node) not in ends
    ]
    placed = sources.frame.drop(stray)
    unserved = set(segments.frame["system"].map(name_key)) - set(placed["system"].map(name_key))
    if len(unserved) <= (placed["system"] == "").sum():
        for row in stray:
            sources.frame.at[row, "system"] = own_system(sources, row)
