"""The node and the pipe of each valve, and what closed valves do to their pipes."""

from collections import Counter, defaultdict
from dataclasses import replace

from reportgen.common.graph import Node, named_parts
from reportgen.intake.files.books import LAYER_SUFFIXES
from reportgen.intake.linking.ends import Ends
from reportgen.intake.linking.ids import directory_of
from reportgen.intake.linking.pipes import heating_pipes, nodes_of
from reportgen.intake.linking.targets import DANGLING
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import CONTRADICTION, Table, Tables
from reportgen.intake.text import Suggester, name_key, quoted
from reportgen.model.findings import Assumption

# In the column `pipe`, which has the row of the valve's pipe: every pipe at the node has a valve.
EVERY_PIPE = -1
_LINKS = Assumption(
    "closed_valves",
    "Участки с нормально закрытыми задвижками приняты за резервные перемычки, а при отсутствии "
    "источника за задвижкой – за отключенные.",
)


def link_valves(tables: Tables, suggest: Suggester) -> None:
    """Give each valve its node and its pipe, and apply the closed ones to the segments.

    Runs once the segments have their systems and final ids.
    """
    valves, segments = tables["valves"], tables["segments"]
    frame = valves.frame
    frame["pipe"] = frame["pipe"].fillna(EVERY_PIPE).astype(int) if "pipe" in frame else EVERY_PIPE
    frame["closed"] = frame["closed"].eq(True)
    _join_systems(valves, segments, Ends(segments, suggest))
    ends = Ends(segments, suggest)
    ends.place(valves, set(frame.index[frame["closed"] | frame["may_be_closed"]]))
    _find_pipes(valves, segments, ends, suggest)
    _compare_with_shutoff(valves, segments, ends)
    heated = set(nodes_of(tables["consumers"]).values())
    unsure: dict[int, str] = {}
    for row, system, node, pipe, closed, may_be_closed in valves.rows(
        "system", "node", "pipe", "closed", "may_be_closed"
    ):
        pipes = ends.rows_at[system, node] if pipe == EVERY_PIPE else [pipe]
        if may_be_closed:
            unsure |= dict.fromkeys(pipes, f"неизвестно, открыта ли задвижка в узле «{node}»")
        elif closed and len(pipes) + ((system, node) in heated) > 2:
            unsure |= dict.fromkeys(pipes, f"в узле «{node}» закрыта одна из задвижек")
            _ask_which_pipe(valves, row, segments.frame.loc[pipes, "id"].tolist())
            valves.frame.at[row, "closed"] = False
    segments.frame.loc[list(unsure), "doubt"] = list(unsure.values())
    _close(tables, ends)


def doubt_by_unread_valves(segments: Table, sheets: list[Sheet]) -> None:
    """Make every ring suspect if a list of valves could not be used, or a layer beside drawn pipes
    could not be opened. Either may hold a closed valve.
    """
    for sheet in sheets:
        if sheet.parts or not any(problem.severity == "warning" for problem in sheet.problems):
            continue
        if sheet.kind == "valves":
            reason = f"не прочитан перечень задвижек «{sheet.place}»"
        elif "shape" in segments.frame and _is_unopened_layer(sheet, sheets):
            reason = f"не прочитан слой «{sheet.place}»"
        else:
            continue
        segments.put("doubt", (own or reason for own in segments.frame["doubt"]))


def _is_unopened_layer(sheet: Sheet, sheets: list[Sheet]) -> bool:
    """A lone .dbf has no shapes, and an archive's copy of an opened file is not needed."""
    name = sheet.file.rpartition("/")[2]
    if sheet.grid or not name.lower().endswith(tuple(LAYER_SUFFIXES - {".dbf"})):
        return False
    opened = {name_key(other.file) for other in sheets if other.grid or other.is_skipped}
    return name == sheet.file or name_key(name) not in opened


def _compare_with_shutoff(valves: Table, segments: Table, ends: Ends) -> None:
    """Ask about a listed valve that stands where the pipes' own column says there is none."""
    pipes = segments.frame
    if not segments.given("shutoff").any():
        return
    midway = set(valves.frame["share"].dropna().index) if "share" in valves.frame else ()
    for row, system, node, pipe in valves.rows("system", "node", "pipe"):
        own = pipes.loc[ends.rows_at[system, node] if pipe == EVERY_PIPE else [pipe]]
        other_end = own["from"].eq(node).map({True: "end", False: "start"})
        if row not in midway and ((own["shutoff"] == "none") | (own["shutoff"] == other_end)).all():
            message = (
                f"По столбцу «Отключающие задвижки» на участках {quoted(own['id'])} в этом узле "
                "задвижки нет."
            )
            valves.ask(row, "", CONTRADICTION, message, "Исправьте участок или удалите задвижку.")


def _ask_which_pipe(valves: Table, row: int, ids: list[str]) -> None:
    message = "Задвижка закрыта, но неясно, на каком из участков ее узла она стоит."
    advice = f"Укажите в столбце «Участок» один из них: {quoted(ids)}."
    valves.ask(row, "segment", "Закрытая задвижка", message, advice, assumed="задвижка открыта")


def _join_systems(valves: Table, segments: Table, ends: Ends) -> None:
    """Turn a closed valve at which the pipes of two systems end into a link between them."""
    uses = Counter(map(name_key, valves.frame["node"]))
    pipes = segments.frame
    for row, name, closed in valves.rows("node", "closed"):
        nodes = ends.named(name)
        is_border = len(nodes) == 2 and all(len(ends.rows_at[node]) == 1 for node in nodes)
        if closed and is_border and uses[name_key(name)] == 1:
            near, far = nodes
            [pipe] = ends.rows_at[near]
            side = ["to_system", "to"] if pipes.at[pipe, "to"] == near[1] else ["system", "from"]
            pipes.loc[pipe, side] = far
            valves.frame.loc[row, ["system", "pipe"]] = far[0], pipe
            if not valves.origin(row)[0].grid.shapes:
                pipes.at[pipe, "doubt"] = f"системы соединены только именем задвижки «{name}»"


def _find_pipes(valves: Table, segments: Table, ends: Ends, suggest: Suggester) -> None:
    """Fill `pipe` from the typed `segment`, and then `segment` with the final id."""
    frame, ids = valves.frame, segments.frame["id"]
    if valves.given("segment").any():
        directory = directory_of("segments", segments, suggest)
        for row, system, node, text in valves.rows("system", "node", "segment"):
            here = {ids[pipe]: pipe for pipe in ends.rows_at[system, node]}
            found = [own for own in directory.find(text, system) if own in here] if text else []
            if len(found) == 1:
                frame.at[row, "pipe"] = here[found[0]]
            elif text and frame.at[row, "pipe"] == EVERY_PIPE:
                message = f"В узле «{node}» нет такого участка."
                valves.report(row, "segment", DANGLING, message, f"Выберите из: {quoted(here)}.")
    on_heating = [
        pipe == EVERY_PIPE or pipe in ends.rows_at[system, node]
        for _, system, node, pipe in valves.rows("system", "node", "pipe")
    ]
    valves.frame = frame = frame.loc[on_heating].copy()
    valves.put("segment", (ids.get(pipe, "") for pipe in frame["pipe"]))


def _close(tables: Tables, ends: Ends) -> None:
    """Make each closed valve's pipe a reserve link, or switch off what lies unfed behind it."""
    valves, segments = tables["valves"], tables["segments"]
    working = {pipe.row: pipe for pipe in heating_pipes(segments) if not pipe.reserve}
    cuts: dict[int, tuple[Node, list[int]]] = {}
    for row, system, node, pipe, closed in valves.rows("system", "node", "pipe", "closed"):
        pipes = ends.rows_at[system, node] if pipe == EVERY_PIPE else [pipe]
        # Between two pipes either can be the link. The longer stays in service, and can fail.
        if closed and all(one in working for one in pipes):
            cuts[row] = (system, node), sorted(pipes, key=segments.frame["length_m"].get)
    if not cuts:
        return
    # Each pipe is a vertex too, so that one of its ends can be detached.
    detached = {(pipes[0], node) for node, pipes in cuts.values()}
    edges = [(r, n) for r, p in working.items() for n in (p.start, p.end) if (r, n) not in detached]
    occupied = {name: list(nodes_of(tables[name]).values()) for name in ("sources", "consumers")}
    vertices = [*working, *ends.rows_at, *occupied["sources"], *occupied["consumers"]]
    edges += zip(vertices, vertices, strict=True)  # type: ignore[arg-type]
    part = named_parts(*zip(*edges, strict=True))
    fed, heated = ({part[node] for node in nodes} for nodes in occupied.values())

    links, off, gates = set[int](), set[int](), defaultdict(list)
    cutting_off = []
    for row, (node, pipes) in cuts.items():
        if {part[pipes[0]], part[node]} & (heated - fed):
            cutting_off.append(row)
        if {part[pipes[0]], part[node]} <= fed:
            links.add(pipes[0])
        for side, pipe in ((pipes[0], pipes[0]), (node, pipes[-1])):
            is_stub = side == node and ends.rows_at[node] == [pipe] and part[node] not in heated
            if part[side] not in fed and not is_stub:
                gates[part[side]].append(pipe)
    members = defaultdict(list)
    for row in working:
        members[part[row]].append(row)
    for number, pipes in gates.items():
        if len(pipes) > 1 and number not in heated:
            # A link with a closed valve at each end.
            links.update(members[number], pipes)
        else:
            off.update(members[number], pipes)
    segments.frame.loc[sorted(links - off), "reserve"] = True
    segments.frame.loc[sorted(off), "in_service"] = False
    message = "Задвижка закрыта: ее участок принят за резервную перемычку или отключенный."
    entry = replace(_LINKS, subjects=tuple(segments.frame.loc[sorted(links | off), "id"]))
    valves.assume(list(cuts) if links | off else [], "closed", message, entry)
    valves.ask(
        cutting_off,
        "closed",
        "Закрытая задвижка",
        "За закрытой задвижкой есть потребители, а другого пути к ним нет.",
        "Исправьте положение задвижки или подтвердите, что они отключены.",
        assumed="потребители отключены и не оцениваются",
    )
