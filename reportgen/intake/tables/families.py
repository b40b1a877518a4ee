"""A table spread across columns: a count for each year, a length for each laying or diameter.

Each column of such a family is read as a table of its own, with what its title says filled in.
"""

from collections import Counter
from dataclasses import replace

from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.meaning import Meaning

_SPREAD = {"failures": "count", "segments": "length_m"}


def split_family(name: str, header: Header) -> list[Header]:
    """A header for each column of the family; the header itself where there is none."""
    own = {at: m for at, m in header.meanings.items() if m.column == _SPREAD.get(name)}
    family = {at: meaning for at, meaning in own.items() if meaning.fixed}
    others = {at: m for at, m in header.meanings.items() if at not in own}
    by_role = any(column == "role" for m in family.values() for column, _ in m.fixed)
    if not family or (name == "segments" and len(family) < len(own) and not by_role):
        plain = {at: meaning for at, meaning in own.items() if not meaning.fixed}
        return [replace(header, meanings=others | plain)] if family else [header]
    family = _without_sums(family) if name == "failures" else _without_repeats(family)
    return [
        replace(header, meanings={at: meaning} | _suited(others, meaning))
        for at, meaning in family.items()
    ]


def _without_sums(counts: dict[int, Meaning]) -> dict[int, Meaning]:
    """Drop a «Всего» column where the same year has other columns, which it repeats."""
    columns_of = Counter(meaning.fixed[0] for meaning in counts.values())
    return {at: m for at, m in counts.items() if not m.rank or columns_of[m.fixed[0]] == 1}


def _without_repeats(lengths: dict[int, Meaning]) -> dict[int, Meaning]:
    """Keep one length column for each kind of pipe, preferring route length to
    single-pipe length.
    """
    best: dict[object, int] = {}
    for at in sorted(lengths, key=lambda at: lengths[at].single_pipe):
        best.setdefault(lengths[at].fixed, at)
    return {at: lengths[at] for at in sorted(best.values())}


def _suited(others: dict[int, Meaning], member: Meaning) -> dict[int, Meaning]:
    """Select the columns that go with one length column. A diameter for hot water, or for one
    laying, goes only with the length of those pipes.
    """
    facts = {*({"role": ""} | dict(member.fixed)).items()}
    specific = {at: m for at, m in others.items() if m.fixed and facts.issuperset(m.fixed)}
    told = {meaning.column for meaning in specific.values()}
    return specific | {at: m for at, m in others.items() if not (m.fixed or m.column in told)}
