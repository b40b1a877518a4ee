"""The pipes of a project in one table, however they were given."""

import pandas as pd

from reportgen.model.project import Project


def all_pipes(project: Project) -> pd.DataFrame | None:
    """Every pipe once, hot-water and switched-off ones included.

    `basis` is "network", "totals" or "paths". On paths the source stands for the system.
    """
    paths = project.paths
    if paths is not None:
        paths = paths.drop_duplicates("id")
        paths = paths.assign(system=paths["source"], in_service=True)
    given = {"network": project.segments, "totals": project.totals, "paths": paths}
    parts = [table.assign(basis=basis) for basis, table in given.items() if table is not None]
    if len(parts) < 2:
        return parts[0] if parts else None
    pipes = pd.concat(parts, ignore_index=True)
    texts = pipes.columns.intersection(["from", "to", "to_system", "path", "source"])
    return pipes.fillna(dict.fromkeys(texts, ""))
