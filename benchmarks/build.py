"""Whole builds, each in a process of its own.

python -m benchmarks.build [small] [town] [city] [sources] [region]

Needs Linux, for the memory of a process with its children.
"""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from html import escape
from pathlib import Path
from typing import NamedTuple

from benchmarks.networks import generate_project, write_project

ROOT = Path(__file__).resolve().parent.parent
PLANNED = {"horizon_year": 2035}
CITY_SEGMENTS, SAMPLE_ROWS = 5_000, 500
ROUNDS = 2


def peak_megabytes(pid: int) -> float:
    """The peaks so far of a process and of its living children, added up."""
    total = 0.0
    with suppress(OSError, IndexError):
        status = Path(f"/proc/{pid}/status").read_text()
        total = int(status.split("VmHWM:")[1].split()[0]) / 1024
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        for child in children:
            # Until it starts its own program, a child reports its parent's memory.
            if b"reportgen.running.background" in Path(f"/proc/{child}/cmdline").read_bytes():
                total += peak_megabytes(int(child))
    return total


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def run(*arguments: str) -> Run:
    """Runs one command of this checkout's program."""
    started, before = time.perf_counter(), os.times()
    command = [sys.executable, "-m", "reportgen", *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=ROOT, env=environment)
    peak = 0.0
    while process.poll() is None:
        peak = max(peak, peak_megabytes(process.pid))
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"{arguments} failed")
    after = os.times()
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return Run(time.perf_counter() - started, cpu, peak)


def build(project: Path, work: Path) -> Run:
    """Into an empty folder; the program keeps nothing between runs."""
    shutil.rmtree(out := work / f"{project.name}-out", ignore_errors=True)
    return run("build", str(project), "-o", str(out))


def generated(work: Path, name: str, **size: int) -> Path:
    write_project(generate_project(**size, settings=PLANNED), work / name)
    return work / name


def plain_weasyprint_seconds(workbook: Path) -> float:
    """For the city's segment table in 14 columns, extrapolated from its first rows."""
    import pandas as pd
    from weasyprint import HTML

    table = pd.read_excel(workbook, "Участки", nrows=SAMPLE_ROWS, engine="calamine").iloc[:, :14]

    def row(cells: list, tag: str) -> str:
        texts = (f"{cell:.4g}" if isinstance(cell, float) else escape(str(cell)) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    style = (
        "@page {size: A4 landscape} table {border-collapse: collapse; font-size: 8pt} "
        "td, th {border: 0.5pt solid}"
    )
    body = "".join(row(cells, "td") for cells in table.to_numpy().tolist())
    html = f"<style>{style}</style><table><thead>{row(list(table), 'th')}</thead>{body}</table>"
    started = time.perf_counter()
    HTML(string=html).write_pdf()
    return (time.perf_counter() - started) * CITY_SEGMENTS / SAMPLE_ROWS


def report(case: str, result: Run, target: str = "", met: bool = True) -> bool:
    verdict = target and f"{target}: {'met' if met else 'MISSED'}"
    figures = f"{result.seconds:7.2f} s {result.cpu_seconds:7.2f} CPU s {result.megabytes:6.0f} MB"
    print(f"{case:<34}{figures}   {verdict}", flush=True)
    return met


def small(work: Path) -> Iterator[bool]:
    usage = run("--help")
    yield report("--help", usage, "0.5 s", usage.seconds <= 0.5)
    mirny = build(ROOT / "inputs" / "mirny", work)
    yield report("Mirny", mirny, "15 s", mirny.seconds <= 15)


def town(work: Path) -> Iterator[bool]:
    result = min(build(ROOT / "inputs" / "town-2025", work) for _ in range(ROUNDS))
    yield report("town-2025", result)


@cache
def city_run(work: Path) -> Run:
    project = generated(work, "city", segments=CITY_SEGMENTS, ring_segments=900, sources=2)
    result = min(build(project, work) for _ in range(ROUNDS))
    report("5,000 segments, one system", result, "1 GB", result.megabytes <= 1024)
    return result


def city(work: Path) -> Iterator[bool]:
    ours = city_run(work)
    yield ours.megabytes <= 1024
    yield compare_with_weasyprint(ours, work / "city-out")


def compare_with_weasyprint(ours: Run, output: Path) -> bool:
    seconds = plain_weasyprint_seconds(output / "results.xlsx")
    ratio = seconds / ours.seconds
    target = f"extrapolated from {SAMPLE_ROWS} rows; {ratio:.1f} times the city; 7"
    return report("Plain WeasyPrint, one table", Run(seconds, seconds, 0), target, ratio >= 7)


def sources(work: Path) -> Iterator[bool]:
    """A city with three sources and no coordinates, whose ring failures miss the emergency norm."""
    project = generate_project(CITY_SEGMENTS, 900, sources=3, settings=PLANNED)
    write_project(replace(project, nodes=None), work / "sources")
    ours = min(build(work / "sources", work) for _ in range(ROUNDS))
    report("5,000 segments, three sources", ours)
    plan = json.loads((work / "sources-out" / "results.json").read_bytes())["plan"]
    for queue in ("works", "recommended"):
        print(f"  {queue}: {dict(Counter(own['kind'] for own in plan[queue]))}")
    yield not plan["remaining"]
    yield compare_with_weasyprint(ours, work / "sources-out")


def region(work: Path) -> Iterator[bool]:
    city_seconds = city_run(work).seconds
    result = build(
        generated(work, "region", segments=50_000, ring_segments=9_000, systems=60), work
    )
    ratio = result.seconds / city_seconds
    target = f"{ratio:.1f} times the city; 12 times, 3 GB"
    within = ratio <= 12 and result.megabytes <= 3072
    yield report("50,000 segments, 60 systems", result, target, within)


CASES = {case.__name__: case for case in (small, town, city, sources, region)}


def main(cases: list[str]) -> int:
    if unknown := set(cases) - set(CASES):
        sys.exit(f"No case {', '.join(unknown)}; there are {', '.join(CASES)}")
    # As in an installed copy.
    compileall.compile_dir(ROOT / "reportgen", quiet=1)
    with tempfile.TemporaryDirectory() as work:
        met = [result for case in cases for result in CASES[case](Path(work))]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(CASES)))
