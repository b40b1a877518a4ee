"""The head of a pump station, which the calculation takes from the pipes that leave it."""

from reportgen.common.graph import named_parts
from reportgen.intake.linking.pipes import heating_pipes, nodes_of
from reportgen.intake.tables.table import Tables


def place_pump_heads(tables: Tables) -> None:
    """Copy a station's head to those pipes, if they are all written as starting at its node."""
    stations, segments = tables["stations"], tables["segments"]
    frame = stations.frame
    if "pump_head_m" not in frame or not (frame["pump_head_m"] > 0).any():
        return
    pipes = [pipe for pipe in heating_pipes(segments) if not pipe.reserve]
    sources = list(nodes_of(tables["sources"]).values())
    for row, system, name, kind, head in stations.rows("system", "node", "kind", "pump_head_m"):
        node = system, name
        outlets = [pipe.row for pipe in pipes if pipe.start == node]
        is_stated = (segments.frame.loc[outlets, "pump_head_m"] > 0).any()
        if kind != "pump" or not head > 0 or is_stated:
            continue
        rest = [pipe for pipe in pipes if node not in (pipe.start, pipe.end)]
        part = named_parts([p.start for p in rest] + sources, [p.end for p in rest] + sources)
        inlets = [pipe.start for pipe in pipes if pipe.end == node]
        if outlets and len(inlets) == 1 and part.get(inlets[0]) in map(part.get, sources):
            segments.frame.loc[outlets, "pump_head_m"] = head
            continue
        stations.ask(
            row,
            "pump_head_m",
            "Напор насосной",
            "Неясно, в какие участки качает насосная.",
            "Укажите «Напор насосной» у тех участков, которые из нее выходят.",
            assumed="напор неизвестен",
            decisive=False,
        )
