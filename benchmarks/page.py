"""How soon the page answers: `python -m benchmarks.page`. Needs a Chromium.

The map is timed from the end of the calculation until it is painted: laying it out, sending it and
loading the page. A what-if relays the ten riskiest pipes of the weakest house, alone and then with
a link from that house, and the slower answer counts. Exits with 1 on a missed target.
"""

import math
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import reportgen
from benchmarks.networks import generate_project, write_project
from reportgen import resources
from reportgen.page.results import Overview
from tools.page_driver import SCREEN, Client, browser, served

SEGMENTS, RING_SEGMENTS, SOURCES = 5_000, 900, 3
MAP_SECONDS = 3.0


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def map_seconds(path: Path, client: Client, chromium: Any) -> float:
    results = reportgen.assess(reportgen.load(path))
    page = chromium.new_page(viewport=SCREEN)

    def show() -> None:
        page.goto(f"{client.address}#results")
        page.locator("[data-drawn]").wait_for()

    taken = seconds(lambda: Overview(results)) + seconds(show)
    page.close()
    return taken


def what_if_seconds(client: Client, view: dict) -> float:
    def ask(action: str, **values: Any) -> Any:
        return client.project(action, revision=view["revision"], **values)

    houses, nodes = view["houses"], view["nodes"]
    weakest = min(range(len(houses)), key=lambda at: houses[at]["probability"])
    pipes = [view["pipes"][pipe["at"]] for pipe in ask("house", at=weakest)["pipes"]]
    start, on_its_way = houses[weakest]["node"], {end for pipe in pipes for end in pipe["ends"]}
    end = min(
        set(range(len(nodes))) - on_its_way - {house["node"] for house in houses},
        key=lambda at: math.dist(nodes[at]["at"], nodes[start]["at"]),
    )
    relaying = {"relaid": [pipe["id"] for pipe in pipes[:10]]}
    drafts = relaying, relaying | {"links": [ask("link", start=start, end=end)]}
    return max(seconds(lambda own=own: ask("what_if", draft=own)) for own in drafts)


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as home, served(Path(home)) as client, browser() as chromium:
        city = Path(home, "city")
        write_project(generate_project(SEGMENTS, RING_SEGMENTS, sources=SOURCES), city)
        for path, target in ((resources.EXAMPLES / "town-2025", 1.0), (city, 3.0)):
            client.workspace("open", path=str(path))
            view = client.project("results")
            answer, drawn = what_if_seconds(client, view), map_seconds(path, client, chromium)
            print(
                f"{len(view['pipes'])} segments: what-if {answer:.2f} s (target {target:.0f}), "
                f"map {drawn:.2f} s (target {MAP_SECONDS:.0f})"
            )
            missed |= answer > target or drawn > MAP_SECONDS
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
