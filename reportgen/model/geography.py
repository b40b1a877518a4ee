"""What GIS layers tell beyond the tables: the traces of pipes and their coordinate system."""

from collections.abc import Mapping
from dataclasses import dataclass

# A line's points as x + y·j, in metres.
Trace = tuple[complex, ...]


@dataclass(frozen=True, eq=False)
class Geography:
    """Traces lie in the same plane as the x and y of nodes.

    traces: by segment id, each running from `from` to `to`.
    plane: that plane as WKT; "" for a local system that is not tied to the Earth.
    crs: the layers' own system as WKT, in which results are written back; "" if they had none.
    metres_per_unit: the unit of a local system.
    """

    traces: Mapping[str, Trace]
    plane: str = ""
    crs: str = ""
    metres_per_unit: float = 1.0
