"""One name for each system, however each file calls it."""

from collections import defaultdict

from reportgen.intake.linking.boiler_houses import BoilerHouses, parse_name
from reportgen.intake.linking.captions import ALIAS_IT, UNCLEAR, Captions, Label
from reportgen.intake.linking.spelling import MERGED, merged_names
from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key, quoted
from reportgen.model.findings import Mend
from reportgen.model.settings import InputSettings

_NETWORK = ("segments", "consumers")
_BY_CAPTION = (*_NETWORK, "failures", "nodes", "valves", "stations")
_BY_SOURCE = ("boilers", "source_failures")
Labelled = list[tuple[Table, str, list[Label]]]


def name_systems(
    parts: list[Table], sources: Table | None, houses: BoilerHouses, own: InputSettings
) -> None:
    """Fill each sheet's `system`, and that of the sources which it names."""
    labelled: Labelled = []
    for part in parts:
        kin = {other.grid.place for other in parts if other.name == part.name}
        captions = Captions(part, houses, own, len(kin) > 1)
        if part.name in (*_BY_CAPTION, *_BY_SOURCE):
            column = "source" if part.name in _BY_SOURCE else "system"
            labelled.append((part, column, captions.labels(column)))
        for column in ("system", "to_system") if part.name in ("measures", "links") else ():
            labelled.append((part, column, _of_cells(part, column, captions)))
        if part.name == "segments" and part.given("to_system").any():
            labelled.append((part, "to_system", _of_cells(part, "to_system", captions)))
    if sources:
        _rename(labelled, sources, houses, own)


def _rename(labelled: Labelled, sources: Table, houses: BoilerHouses, own: InputSettings) -> None:
    systems, system_keys = _systems_of_sources(labelled, sources, own)
    renamed: dict[tuple[str, str], None] = {}
    for part, column, labels in labelled:
        names = {label: label.text if label.in_cell else "" for label in dict.fromkeys(labels)}
        for label in names:
            if column == "source":
                is_known = label.in_cell and houses.exactly(label.text)
                if len(label.sources) == 1 and not is_known:
                    names[label] = sources.frame.at[label.sources[0], "id"]
            elif label.in_cell and name_key(label.text) in system_keys:
                continue
            elif len(label.sources) == 1:
                [row] = label.sources
                # A log may name a system by its source, whose system the nodes will tell later.
                by_source = sources.frame.at[row, "id"] if part.name == "failures" else names[label]
                names[label] = systems.get(row, by_source)
            elif label.in_cell and label.sources and part.name in _NETWORK:
                _report_ambiguous(part, labels.index(label), label, sources)
            if label.in_cell and name_key(names[label]) != name_key(label.text):
                renamed[label.text, names[label]] = None
        part.put(column, map(names.__getitem__, labels))
    sources.put("system", (own or systems.get(row, "") for row, own in sources.rows("system")))
    if renamed:
        pairs = [f"«{theirs}» – «{ours}»" for theirs, ours in renamed]
        message = f"Сопоставлены имена систем: {'; '.join(pairs)}."
        advice = "Неверную пару исправьте в параметре «Другие названия»."
        sources.warn(None, "", MERGED, message, advice, merged_names(*pairs), Mend("input.aliases"))


def _of_cells(part: Table, column: str, captions: Captions) -> list[Label]:
    known = {text: captions.of_cell(text, []) for text in set(part.frame[column]) if text}
    return [known.get(text, Label()) for text in part.frame[column].tolist()]


def _systems_of_sources(
    labelled: Labelled, sources: Table, own: InputSettings
) -> tuple[dict[int, str], set[str]]:
    """The system of each source that has one, and the keys of the labels that stay as written."""
    systems = {row: system for row, system in sources.rows("system") if system}
    systems = _by_nodes(labelled, sources) | systems
    system_keys = {
        name_key(n) for n in (*systems.values(), *(n for g in own.shared_systems for n in g))
    }
    spellings: dict[int, set[Label]] = defaultdict(set)
    meanings: dict[str, set[int]] = defaultdict(set)
    for part, _, labels in labelled:
        for label in set(labels) if part.name in _NETWORK else ():
            if len(label.sources) == 1 and not (
                label.in_cell and name_key(label.text) in system_keys
            ):
                spellings[label.sources[0]].add(label)
                meanings[name_key(label.text)].add(label.sources[0])
    for row, written in spellings.items():
        keys = {name_key(label.text) for label in written}
        numbers = {parse_name(label.text).number for label in written} - {""}
        if len(numbers) > 1 or (row in systems and all(map(str.isdigit, keys))):
            system_keys |= keys
        elif (
            len(keys) == 1 and len(meanings[min(keys)]) == 1 and all(one.in_cell for one in written)
        ):
            systems.setdefault(row, min(written).text)
        else:
            systems.setdefault(row, own_system(sources, row))
    return systems, system_keys


def own_system(sources: Table, row: int) -> str:
    """The name for a system that has none: that of its source."""
    own, name = sources.frame.loc[row, ["id", "name"]]
    is_telling = name and (sources.frame["name"] == name).sum() == 1
    return name if own.isdigit() and is_telling else own


def _by_nodes(labelled: Labelled, sources: Table) -> dict[int, str]:
    """For each source whose name is a node in just one system's pipes, that system."""
    wanted: dict[str, list[int]] = defaultdict(list)
    for row, node, own, name in sources.rows("node", "id", "name"):
        for text in {node} if node else {name, "" if own.isdigit() and name else own} - {""}:
            wanted[name_key(text)].append(row)
    homes: dict[int, set[Label]] = defaultdict(set)
    for part, column, labels in labelled:
        if (part.name, column) == ("segments", "system"):
            for (_, start, end, far), label in zip(
                part.rows("from", "to", "to_system"), labels, strict=True
            ):
                for rows in (wanted.get(name_key(start)), not far and wanted.get(name_key(end))):
                    if rows and len(rows) == 1 and label.in_cell:
                        homes[rows[0]].add(label)
    alone = {
        row: min(found)
        for row, found in homes.items()
        if len({name_key(f.text) for f in found}) == 1
    }
    # «Котельная № 1» in one operator's register may be a node of its own № 1, not of a namesake.
    return {
        row: label.text
        for row, label in alone.items()
        if label.sources != (row,)
        and not (len(label.sources) == 1 and label.sources[0] not in alone)
    }


def _report_ambiguous(part: Table, position: int, label: Label, sources: Table) -> None:
    """Report a system name that fits several sources.

    Two sources may share a village's network; two namesakes in different villages may not.
    """
    own = sources.frame.loc[list(label.sources)]
    is_error = bool(parse_name(label.text).number) or (own["id"] != own["typed_id"]).any()
    names = tuple(sources.frame.at[row, "id"] for row in label.sources)
    mend = Mend("input.aliases", f"{part.grid.place}!{label.text}", names)
    message = f"Имя подходит к нескольким источникам: {quoted(names)}."
    part.report(
        int(part.frame.index[position]),
        "system",
        UNCLEAR,
        message,
        f"{ALIAS_IT} Отдельным строкам источник задают «Системы файлов и листов»: «Лист1!5-20».",
        "error" if is_error else "note",
        mend,
    )
