"""Hot-water pipes that only their nodes' names give away."""

from reportgen.intake.linking.disconnected import fed_nodes
from reportgen.intake.linking.pipes import heating_pipes, nodes_of
from reportgen.intake.tables.table import Table
from reportgen.model.findings import Assumption

_BY_NODE_NAME = Assumption(
    "hot_water_by_name",
    "Участки, в именах узлов которых есть обозначение «ГВС», отнесены к сетям горячего "
    "водоснабжения и резервом для отопления не считаются.",
)


def mark_hot_water(segments: Table, consumers: Table, sources: Table) -> None:
    """Mark pipes with «ГВС» in a node's name as hot-water ones. If heated consumers depend on such
    pipes, they are only put in doubt.
    """
    frame = segments.frame
    rows = [
        r
        for r, start, end, role in segments.rows("from", "to", "role")
        if not role and "гвс" in f"{start} {end}".lower()
    ]
    if not rows:
        return
    pipes, named = heating_pipes(segments), set(rows)
    heated = {
        node
        for row, node in nodes_of(consumers).items()
        if consumers.frame.at[row, "load_gcal_h"] != 0
    }
    lost = heated & (
        fed_nodes(pipes, sources) - fed_nodes([p for p in pipes if p.row not in named], sources)
    )
    needed = frame.loc[rows, "system"].isin({system for system, _ in lost})
    frame.loc[needed.index[needed], "doubt"] = "судя по имени узла, это может быть сеть ГВС"
    hot = needed.index[~needed].tolist()
    frame.loc[hot, "role"] = "hot_water"
    segments.assume(hot, "from", "По именам узлов участки отнесены к сетям ГВС.", _BY_NODE_NAME)
