"""A dense mesh as one ring block: python -m benchmarks.mesh [SEGMENTS ...]

Every crossing of a square grid has a consumer: the worst case for the solver, whose time grows as
the cube of the size. A mesh must be calculated in minutes, with progress shown, or be refused at
once. By default: two sizes to extrapolate from, and one at the limit of segments in a block.
"""

import math
import sys
import tempfile
import time
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pandas as pd

import reportgen
from reportgen.calc.assessment import assess_project
from reportgen.common.progress import listening
from reportgen.intake.checks.rings import MAX_RING_SEGMENTS

LONGEST_S, LONGEST_SILENCE_S, LONGEST_REFUSAL_S = 1_200, 60, 15
SETTINGS = """format = 1
municipality = "Вымышленный город"
base_year = 2025
[document]
fictional = true
[climate]
design_temp = -31
mean_temp = -6.5
min_temp = -47
season_days = 221
"""


def write_mesh(segments: int, folder: Path) -> int:
    """The largest grid of at most so many segments, fed at its centre; returns their number."""
    side = int(0.5 + math.sqrt(0.25 + segments / 2))
    rng, centre = np.random.default_rng(0), side // 2
    nodes = list(product(range(side), repeat=2))
    pipes = [
        ((i, j), (i + down, j + right))
        for i, j in nodes
        for down, right in ((0, 1), (1, 0))
        if max(i + down, j + right) < side
    ]
    load = min(0.2, 400 / len(nodes))
    # All the water crosses each square around the source, shared among that square's pipes.
    away = np.array([abs(i - centre) + abs(j - centre) for (i, j), _ in pipes])
    flow_t_h = load * len(nodes) * 1000 / 80 / (4 + 4 * away)
    tables = {
        "segments": {
            "from": [f"ТК-{i}-{j}" for (i, j), _ in pipes],
            "to": [f"ТК-{i}-{j}" for _, (i, j) in pipes],
            "length_m": rng.integers(40, 80, len(pipes)),
            "diameter_mm": 50 * np.ceil(20 * (1.4e-10 * flow_t_h**2 / 0.004) ** (1 / 5.25)),
            "year": rng.integers(1985, 2024, len(pipes)),
        },
        "consumers": {
            "node": [f"ТК-{i}-{j}" for i, j in nodes if (i, j) != (centre, centre)],
            "load_gcal_h": round(load, 4),
        },
        "sources": {"id": [f"ТК-{centre}-{centre}"], "supply_temp": 150, "return_temp": 70},
    }
    (folder / "project.toml").write_text(SETTINGS, encoding="utf-8")
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    return len(pipes)


def measure(segments: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        count = write_mesh(segments, Path(folder))
        reports = [time.process_time()]

        def report(*_: object) -> None:
            reports.append(time.process_time())

        try:
            with listening(report):
                results = assess_project(reportgen.load(folder), report)
        except reportgen.InputError as error:
            seconds = time.process_time() - reports[0]
            print(f"{count} segments: refused after {seconds:.1f} s. {error.problems[-1]}")
            return seconds <= LONGEST_REFUSAL_S
    reports.append(time.process_time())
    seconds, silence = reports[-1] - reports[0], max(b - a for a, b in pairwise(reports))
    stages = ", ".join(f"{stage} {took:.1f}" for stage, took in results.timings.items())
    print(f"{count} segments: {seconds:.1f} CPU s, at most {silence:.1f} s without progress")
    print(f"  wall seconds by stage: {stages}", flush=True)
    return seconds <= LONGEST_S and silence <= LONGEST_SILENCE_S


if __name__ == "__main__":
    met = [measure(int(size)) for size in sys.argv[1:] or [2_000, 4_000, MAX_RING_SEGMENTS]]
    sys.exit(0 if all(met) else 1)
