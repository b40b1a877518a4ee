"""Chapters written with a firm's edited copies of the released templates."""

import zipfile
from dataclasses import replace
from functools import cache
from unittest.mock import patch

from reportgen.chapter.compose import compose
from reportgen.chapter.context import template_variables
from reportgen.chapter.context.plain import plain
from reportgen.chapter.released.editions import frozen_templates
from reportgen.chapter.released.variables import with_released_variables
from tests.assessing import results_of
from tests.factories import CASES

with zipfile.ZipFile(CASES / "templates-format-1.zip") as archive:
    RELEASED = {name: archive.read(name) for name in sorted(archive.namelist())}
EDITED = {n: data + "\nСлово фирмы.\n".encode() for n, data in RELEASED.items() if ".md." in n}
# Those of release c60556e.
EDITED_LATER = {n: f"{text}\nСлово фирмы.\n".encode() for n, text in frozen_templates().items()}


@cache
def _variables_of(project):
    return template_variables(results_of(project))


@cache
def _released_variables_of(project):
    today = _variables_of(project)
    both = with_released_variables(today, results_of(project))
    return {name: own for name, own in both.items() if name not in today or own is not today[name]}


def written(project, folder, files, **document):
    """The project's chapter with these templates and these settings of the document."""
    (folder / "templates").mkdir(exist_ok=True)
    for name, data in files.items():
        (folder / "templates" / name).write_bytes(data)
    results = results_of(project)
    settings = results.project.settings
    settings = settings.model_copy(
        update={"document": settings.document.model_copy(update=document)}
    )
    own = replace(results.project, folder=folder, settings=settings)
    # Half the cost of a chapter, and the same whatever its templates are.
    variables = _variables_of(project) | {"settings": plain(settings)}
    with patch.multiple(
        "reportgen.chapter.compose",
        template_variables=lambda _: variables,
        with_released_variables=lambda today, _: today | _released_variables_of(project),
    ):
        return compose(replace(results, project=own), False)
