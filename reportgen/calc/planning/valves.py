"""Sectioning valves, counted along each line whose valves lie too far apart."""

import math

import pandas as pd

from reportgen.calc.whatif import State, Work
from reportgen.graph import named_parts


def valve_works(state: State) -> list[Work]:
    pipes = state.segments
    sparse = pipes[pipes["valve_spacing_m"] > pipes["spacing_m"]]
    if sparse.empty:
        return []
    return [_work(line) for _, line in sparse.groupby(_lines(sparse), sort=False)]


def extra_points(length_m: float, spacing_m: float, norm_m: float) -> int:
    """A line shorter than the spacing is a part of one span."""
    spans, rest_m = divmod(max(length_m, spacing_m) + 1e-6, spacing_m)
    return int(spans * (math.ceil(spacing_m / norm_m) - 1) + max(0, rest_m - 1e-3) // norm_m)


def _lines(pipes: pd.DataFrame) -> pd.Series:
    """Pipes with one spacing and one norm are a line where they touch, or lie on one path."""
    starts, ends = [], []
    for pipe in pipes.to_dict("records"):
        kind = pipe["valve_spacing_m"], pipe["spacing_m"]
        on_path = not pipe["upstream"]
        starts.append((kind, pipe["path"]) if on_path else (kind, pipe["system"], pipe["from"]))
        ends.append((kind, pipe["path"]) if on_path else (kind, pipe["to_system"], pipe["to"]))
    part = named_parts(starts, ends)
    return pd.Series([part[start] for start in starts], pipes.index)


def _work(line: pd.DataFrame) -> Work:
    first, length_m = line.iloc[0], float(line["length_m"].sum())
    heads = line["upstream"][~line["upstream"].isin(line["downstream"])]
    tails = line["downstream"][~line["downstream"].isin(line["upstream"])]
    spacing_m, norm_m = float(first["valve_spacing_m"]), float(first["spacing_m"])
    return Work(
        "valves",
        "spacing",
        system=first["system"],
        to_system=first["system"],
        segment=first["id"],
        segments=tuple(line["id"]),
        start=next(iter(heads), first["upstream"]),
        end=next(iter(tails), first["downstream"]),
        length_m=length_m,
        diameter_mm=float(line["diameter_mm"].max()),
        amount=extra_points(length_m, spacing_m, norm_m),
        before=spacing_m,
        after=norm_m,
    )
