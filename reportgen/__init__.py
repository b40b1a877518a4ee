"""Writes the chapter «Оценка надежности теплоснабжения» of a heat-supply scheme.

The names below are the public interface; everything in the subpackages may change.
"""

from reportgen.problems import BuildError, InputError
from reportgen.running.pipeline import assess, build, load

__all__ = ["BuildError", "InputError", "assess", "build", "load"]
