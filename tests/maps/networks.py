"""Bare networks for the maps' tests."""

import numpy as np
import pandas as pd

from tests.factories import project_of


def network(pipes, sources=("0",), consumers=(), nodes=None, name="Котельная", **columns):
    """`pipes` are (from, to) or (from, to, length); `nodes` maps a name to x + y·j."""
    rows = [(str(a), str(b), *(rest or [100])) for a, b, *rest in pipes]
    segments = pd.DataFrame(rows, columns=["from", "to", "length_m"])
    defaults = {"id": segments.index.astype(str), "diameter_mm": 150, "year": 2000}
    return project_of(
        segments=segments.assign(**defaults | columns),
        sources=[{"id": node, "name": name} for node in sources],
        consumers=pd.DataFrame({"node": list(map(str, consumers)), "load_gcal_h": 1}),
        nodes=nodes and [{"id": str(n), "x": p.real, "y": p.imag} for n, p in nodes.items()],
    )


def random_tree(count, seed, reach):
    """Each node hangs on one of the `reach` nodes before it: 1 gives a chain."""
    random = np.random.default_rng(seed)
    return [(int(random.integers(max(0, n - reach), n)), n) for n in range(1, count + 1)]
