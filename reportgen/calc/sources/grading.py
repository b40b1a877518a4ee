"""From checks to a grade: tables 2–5. A check that the data cannot decide is None."""

from collections.abc import Mapping

UNRELIABLE = "ненадежный"
INCOMPLETE = "не определена"
GRADES = ("высоконадежный", "надежный", "малонадежный")
WORST_FIRST = (UNRELIABLE, GRADES[2], INCOMPLETE, GRADES[1], GRADES[0])

# Each category's checks in the order of its truth table, and those that decide its function.
CHECKS = {1: (22, 24, 26, 28, 30), 2: (23, 25, 27, 29, 30), 3: (23, 27, 30)}
DECISIVE = {1: (22, 24, 26, 28), 2: (25, 27, 29), 3: (27,)}
# By category, the least P of each of GRADES.
LOWEST_PROBABILITY = {1: (0.97, 0.9, 0.86), 2: (0.9, 0.86, 0.7), 3: (0.86, 0.7, 0.0)}


def function_value(category: int, passed: Mapping[int, bool | None]) -> bool | None:
    """Whether all of a category's deciding checks pass, by (31)–(33); None if undecided."""
    values = [passed[check] for check in DECISIVE[category]]
    if False in values:
        return False
    return None if None in values else True


def set_number(category: int, passed: Mapping[int, bool | None]) -> int | None:
    """The row of the truth table: 1 when all checks pass, the last when none does."""
    values = [passed[check] for check in CHECKS[category]]
    if None in values:
        return None
    return 1 + int("".join("0" if value else "1" for value in values), 2)


def grade(functions: Mapping[int, bool | None], probability: float | None) -> str:
    """Table 5, by the senior category; any category's failure makes the source unreliable."""
    if False in functions.values():
        return UNRELIABLE
    if not functions or probability is None:
        return INCOMPLETE
    ranges = zip(GRADES, LOWEST_PROBABILITY[min(functions)], strict=True)
    best = next((name for name, lowest in ranges if probability >= lowest), UNRELIABLE)
    # Below the last range no outcome of the undecided checks could save the source.
    return INCOMPLETE if None in functions.values() and best != UNRELIABLE else best
