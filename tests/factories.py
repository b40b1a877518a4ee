"""Small projects built by hand."""

import tomllib
from pathlib import Path

import pandas as pd

from reportgen.model.climate import Climate
from reportgen.model.project import make_project
from reportgen.model.settings import Settings

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
INPUTS = ROOT / "inputs"
CLIMATE = Climate(design_temp=-31, mean_temp=-6.5, min_temp=-47, season_days=221)


def project_of(settings=None, climate=CLIMATE, **tables):
    base = {"municipality": "Вымышленный город", "base_year": 2025}
    return make_project(Settings(**base | (settings or {})), climate, **tables)


def clean_case(folder):
    """A folder of clean CSV files as a project, without going through intake."""
    settings = tomllib.loads((folder / "project.toml").read_text("utf-8"))
    tables = {
        path.stem: pd.read_csv(path, true_values=["yes"], false_values=["no"])
        for path in folder.glob("*.csv")
    }
    return project_of(settings, Climate(**settings["climate"]), **tables)
