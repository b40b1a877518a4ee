"""Writes the chapter «Оценка надежности теплоснабжения» of a heat-supply scheme.

The names below are the public interface; everything in the subpackages may change.
"""

from reportgen.pipeline import assess, build, load
from reportgen.problems import BuildError, InputError

__all__ = ["BuildError", "InputError", "assess", "build", "load"]
