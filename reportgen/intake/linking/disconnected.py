"""Consumers that a model keeps though they get no heat: they are left out, and named."""

from reportgen.common.graph import Node, named_parts
from reportgen.intake.completion.consumers import skip_disconnected
from reportgen.intake.linking.pipes import Pipe, heating_pipes, nodes_of
from reportgen.intake.tables.rows import SKIPPED
from reportgen.intake.tables.table import Table


def fed_nodes(pipes: list[Pipe], sources: Table) -> set[Node]:
    source_nodes = list(nodes_of(sources).values())
    working = [pipe for pipe in pipes if not pipe.reserve]
    part = named_parts(
        [p.start for p in working] + source_nodes, [p.end for p in working] + source_nodes
    )
    fed = {part[node] for node in source_nodes}
    return {node for node, number in part.items() if number in fed}


def skip_unfed(segments: Table, consumers: Table, sources: Table) -> None:
    frame, own = segments.frame, consumers.frame
    is_off = frame["in_service"].eq(False)
    unnumbered = (
        (own["home"] == "")
        & consumers.is_zulu
        & ("system" in consumers.places)
        & (own["home"] != "").any()
    )
    hot_only = (own["load_gcal_h"] == 0) & (own["hot_water_gcal_h"] > 0)
    if not (is_off.any() or unnumbered.any() or hot_only.any()):
        return
    fed = fed_nodes(heating_pipes(segments), sources)
    cut_off = {row: node for row, node in nodes_of(consumers).items() if node not in fed}
    # A consumer of hot water alone may stand on hot-water pipes, which are not assessed.
    own.loc[[row for row in cut_off if hot_only[row]], "node"] = ""
    cut_off = {row: node for row, node in cut_off.items() if not hot_only[row]}
    once_fed = fed_nodes(heating_pipes(segments, with_switched_off=True), sources)
    behind = [row for row, node in cut_off.items() if node in once_fed]
    skip_disconnected(
        consumers,
        behind,
        "node",
        "К потребителю ведут только отключенные участки; он не оценивается.",
    )
    if lost := [row for row in cut_off if unnumbered[row] and row not in behind]:
        message = (
            "У потребителя нет номера источника и связи с сетью: вероятно, он отключен и не "
            "оценивается."
        )
        skip_disconnected(consumers, lost, "system", message)
        pipes = heating_pipes(segments)
        part = named_parts([pipe.start for pipe in pipes], [pipe.end for pipe in pipes])
        dead = {part.get(cut_off[row]) for row in lost}
        rows = [pipe.row for pipe in pipes if part[pipe.start] in dead and not pipe.start[0]]
        segments.note(
            rows,
            "system",
            SKIPPED,
            "Участок без источника ведет к отключенному потребителю и пропущен.",
        )
        segments.drop(rows)
