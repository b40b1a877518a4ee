"""Whole builds, each in a process of its own: python -m benchmarks.build [mirny] [city] [region]

Needs Linux, for the memory of a process with its children.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from html import escape
from pathlib import Path

from benchmarks.networks import generate_project, write_project

ROOT = Path(__file__).resolve().parent.parent
PLANNED = {"horizon_year": 2035}
CITY_SEGMENTS, SAMPLE_ROWS = 5_000, 500


def peak_megabytes(pid: int) -> float:
    """The peaks so far of a process and of its living children, added up."""
    total = 0.0
    with suppress(OSError, IndexError):
        status = Path(f"/proc/{pid}/status").read_text()
        total = int(status.split("VmHWM:")[1].split()[0]) / 1024
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        for child in children:
            # Until it starts its own program, a child reports its parent's memory.
            if b"reportgen.background" in Path(f"/proc/{child}/cmdline").read_bytes():
                total += peak_megabytes(int(child))
    return total


def run(*arguments: str) -> tuple[float, float]:
    """Wall seconds and peak megabytes of one command."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "reportgen", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    peak = 0.0
    while process.poll() is None:
        peak = max(peak, peak_megabytes(process.pid))
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{arguments} failed")
    return time.perf_counter() - started, peak


def build(project: Path, work: Path) -> tuple[float, float]:
    return run("build", str(project), "-o", str(work / f"{project.name}-out"))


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


def report(case: str, seconds: float, megabytes: float, target: str, met: bool) -> bool:
    verdict = "met" if met else "MISSED"
    print(f"{case:<32}{seconds:7.2f} s {megabytes:6.0f} MB   {target}: {verdict}", flush=True)
    return met


def main(cases: list[str]) -> int:
    met = []
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        if "mirny" in cases:
            seconds, megabytes = run("--help")
            met.append(report("--help", seconds, megabytes, "0.5 s", seconds <= 0.5))
            seconds, megabytes = build(ROOT / "inputs" / "mirny", work)
            met.append(report("Mirny", seconds, megabytes, "15 s", seconds <= 15))
        if "city" in cases or "region" in cases:
            city = generated(work, "city", segments=CITY_SEGMENTS, ring_segments=900, sources=2)
            city_s, megabytes = build(city, work)
            within = city_s <= 45 and megabytes <= 1024
            met.append(
                report("5,000 segments, one system", city_s, megabytes, "45 s, 1 GB", within)
            )
        if "region" in cases:
            region = generated(work, "region", segments=50_000, ring_segments=9_000, systems=60)
            seconds, megabytes = build(region, work)
            target = f"{seconds / city_s:.1f} times the city; 12 times, 3 GB"
            within = seconds <= 12 * city_s and megabytes <= 3072
            met.append(report("50,000 segments, 60 systems", seconds, megabytes, target, within))
        if "city" in cases:
            plain_s = plain_weasyprint_seconds(work / "city-out" / "results.xlsx")
            target = f"extrapolated from {SAMPLE_ROWS} rows; {plain_s / city_s:.1f} times the city"
            within = plain_s >= 3 * city_s
            met.append(report("Plain WeasyPrint, one table", plain_s, 0, f"{target}; 3", within))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["mirny", "city", "region"]))
