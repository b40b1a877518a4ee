"""The results as tables, a module for each subject, for the workbook and the JSON.

Each module gives its `json_keys` and its `sheets`. Its `TITLES` and `CODES` add to those of
`titles.py`, for its own sheets alone. The keys and column names are a stored format.
"""

from reportgen.writers.results import (
    assumptions,
    changes,
    conclusions,
    plan,
    reading,
    reliability,
    scenarios,
    sources,
    stations,
    statistics,
)

SUBJECTS = (
    conclusions,
    reliability,
    statistics,
    sources,
    stations,
    scenarios,
    plan,
    changes,
    reading,
    assumptions,
)
