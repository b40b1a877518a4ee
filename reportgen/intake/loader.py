"""From the user's files to a Project."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd

from reportgen.model.climate import Climate
from reportgen.model.project import Project, make_project
from reportgen.model.settings import Settings
from reportgen.model.tables import TABLES
from reportgen.resources import DATA


def load_project(path: Path) -> Project:
    """Read a folder with project.toml and clean CSV tables."""
    folder = path if path.is_dir() else path.parent
    settings = Settings(**tomllib.loads((folder / "project.toml").read_text("utf-8")))
    tables = {
        file.stem: pd.read_csv(
            file,
            true_values=["yes"],
            false_values=["no"],
            dtype={c.name: str for c in TABLES[file.stem].columns if c.kind == "text"},
        )
        for file in folder.glob("*.csv")
        if file.stem in TABLES
    }
    climate = settings.climate.model_dump(exclude={"region"}, exclude_none=True)
    if settings.climate.station:
        stations = pd.read_csv(DATA / "stations.csv", index_col="station").drop(columns="region")
        climate = stations.loc[settings.climate.station].to_dict() | climate
    if (hours := tables.pop("temperatures", None)) is not None:
        climate["temperature_hours"] = tuple(sorted(zip(hours["temp"], hours["hours"], strict=True)))
    project = make_project(settings, Climate(**climate), **tables)
    return replace(project, name=folder.resolve().name, folder=folder)
