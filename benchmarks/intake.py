"""Reading and checking a network of 50,000 segments: `python -m benchmarks.intake`."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.networks import generate_project, write_project
from reportgen.intake.finding.discovery import read_input
from reportgen.intake.loader import load_project
from reportgen.writers.project_workbook import project_workbook

SEGMENTS = 50_000
TARGET_S = 10


def write_inputs(root: Path) -> dict[str, Path]:
    folder, workbook = root / "town", root / "town.xlsx"
    write_project(generate_project(SEGMENTS, ring_segments=5000, systems=5), folder)
    given = read_input(folder, [])
    frames = {name: table.frame for name, table in given.tables.items()}
    workbook.write_bytes(project_workbook(given.settings, frames, ["Емецк"]))
    corrected = shutil.copytree(folder, root / "corrected")
    pipes = frames["segments"]["id"][:100]
    rows = "".join(f"segments;{pipe};year;2020\n" for pipe in pipes)
    (corrected / "corrections.csv").write_text(f"table;object;field;value\n{rows}", "utf-8")
    return {"CSV files": folder, "one workbook": workbook, "CSV and 100 corrections": corrected}


def main() -> int:
    slowest = 0.0
    with tempfile.TemporaryDirectory() as root:
        for form, path in write_inputs(Path(root)).items():
            started, started_cpu = time.perf_counter(), time.process_time()
            project = load_project(path)
            elapsed, cpu = time.perf_counter() - started, time.process_time() - started_cpu
            slowest = max(slowest, elapsed)
            tables = {name: getattr(project, name) for name in ("segments", "consumers", "nodes")}
            sizes = ", ".join(f"{len(table):,} {name}" for name, table in tables.items())
            print(f"{form}: {sizes} in {elapsed:.1f} s ({cpu:.1f} s of CPU); target {TARGET_S} s")
    return int(slowest > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
