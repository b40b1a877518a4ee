"""Calculates inputs/town-2024 and stores it as the last year that inputs/town-2025 compares with.

Run it whenever the method's edition or the town's data changes.
"""

from pathlib import Path

import reportgen
from reportgen.writers.results_json import write_json

INPUTS = Path(__file__).resolve().parent.parent / "inputs"

if __name__ == "__main__":
    results = reportgen.assess(reportgen.load(INPUTS / "town-2024"))
    write_json(results, INPUTS / "town-2025" / "results-2024.json")
