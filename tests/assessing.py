"""Assessments that cost the tests less: shared among them, or without the parts they do not read.

The cached values are shared by every test of a process. Copy them with `replace`; never edit them.
"""

from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

import reportgen
from reportgen.calc import assessment
from reportgen.chapter.compose import compose

loaded = cache(reportgen.load)


@cache
def results_of(folder):
    return reportgen.assess(loaded(folder))


@cache
def chapter_in(folder):
    """The standard chapter of the project in this folder, with its figures not drawn."""
    return compose(results_of(folder), with_figures=False)


def unplanned(project, with_scenarios=False):
    """The results without the plan, the other conventions and, unless asked for, the scenarios.

    These take more than half of the time, and no verdict or yearly change depends on them.
    """
    skipped = {
        "make_plan": lambda *_: SimpleNamespace(assumptions=()),
        "compare_conventions": lambda *_: [],
    }
    if not with_scenarios:
        skipped["run_scenarios"] = lambda *_: []
    with patch.multiple(assessment, **skipped):
        return assessment.assess_project(project)
