"""Failure rates as an operator states them, in form П18.1 of order No. 212."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StatedRates:
    """`lines` are the form's labels, each with a rate for every year. `system` is "" for all."""

    system: str
    years: tuple[int, ...]
    lines: tuple[tuple[str, tuple[float | None, ...]], ...]
