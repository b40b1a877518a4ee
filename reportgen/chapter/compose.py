"""Turns the results into the chapter's finished document tree."""

from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from reportgen.calc.results import Results
from reportgen.chapter import russian
from reportgen.chapter.blocks import BlockCollector
from reportgen.chapter.context import template_variables
from reportgen.chapter.figures.drawing import Drawing, draw_into
from reportgen.chapter.hearing import hearing_edition
from reportgen.chapter.mistakes import missing_label
from reportgen.chapter.own_templates import template_notes
from reportgen.chapter.released.moved_parts import with_moved_parts
from reportgen.chapter.released.old_verdicts import with_old_verdicts_marked
from reportgen.chapter.released.variables import with_released_variables
from reportgen.chapter.safeguards import safeguarded
from reportgen.chapter.summary import summary
from reportgen.chapter.templating import Prose
from reportgen.document import markup
from reportgen.document.numbering import dangling, number_blocks, references
from reportgen.document.pruning import without_references
from reportgen.document.sections import section
from reportgen.document.tree import Block, Contents, Document, Figure, Heading
from reportgen.document.volumes import split_off
from reportgen.model.findings import Problem
from reportgen.model.settings import Settings

PROBABILITY_DECIMALS, AVAILABILITY_DECIMALS = 5, 6
_FIRST_LIST = "all-segments"


@dataclass(frozen=True)
class Chapter:
    """A composed chapter. `documents` is the main volume, then the volume of appendices if any.

    `summary` is the main conclusions as plain text, and `missing` lists the data not provided.
    `drawings` pairs each figure with the function that draws it. `hearing` is the edition for
    public hearings, which is written only as PDF.
    """

    documents: list[Document]
    summary: list[str]
    missing: list[str]
    warnings: list[Problem]
    overrides: Path | None
    drawings: list[tuple[Figure, Drawing]]
    hearing: list[Document] = field(default_factory=list)


def compose(results: Results, with_figures: bool = True) -> Chapter:
    """Render the templates, restore what a firm's text may not omit, and number the blocks."""
    project, settings = results.project, results.project.settings
    overrides = project.folder and project.folder / "templates"
    variables = template_variables(results)
    listed_rows = len(variables["segments"]) + len(variables["consumers"])
    in_volume = bool(variables["segments"]) and listed_rows > settings.document.volume_rows
    variables["in_volume"] = in_volume
    filters = norm_filters(settings)
    collector, prose = BlockCollector(), Prose(overrides, filters)
    if prose.editions.older:
        variables = with_released_variables(variables, results)
    blocks = _written("chapter", prose, variables, collector)
    notes = template_notes(overrides)
    if overrides and prose.has_own_text:
        write = partial(_written, prose=prose, variables=variables, collector=collector)
        standard = partial(_written, prose=Prose(None, filters), variables=variables)
        if prose.editions.older:
            blocks = with_moved_parts(blocks, write, overrides, in_volume)
            blocks, marked = with_old_verdicts_marked(
                blocks, prose.frozen_sections, standard, overrides
            )
            notes += marked
        blocks, added = safeguarded(blocks, variables, standard, overrides)
        notes += added
    blocks = without_references(blocks, prose.lost_to_own_text(dangling(blocks)))
    numbers = number_blocks(blocks, settings.document.number)
    _check_labels(blocks, numbers, prose)
    for figure, drawing in collector.drawings if with_figures else ():
        draw_into(figure, drawing)

    document = Document(_title_fields(settings) | collector.fields, blocks, numbers)
    lists = section(blocks, _FIRST_LIST) if in_volume else None
    apart = {getattr(block, "label", "") for block in blocks[lists.start :]} if lists else set()
    hearing = []
    if omits := settings.document.hearing_omits:
        own = BlockCollector()
        wording = _written("hearing", prose, variables, own)
        cut = hearing_edition(blocks, collector.drawings, omits, wording[:1], wording[1:])
        hearing = _volumes(Document(document.fields | own.fields, cut, numbers), apart)
    return Chapter(
        _volumes(document, apart),
        summary(document),
        collector.missing,
        notes,
        overrides,
        collector.drawings,
        hearing,
    )


def _written(
    name: str, prose: Prose, variables: dict[str, Any], collector: BlockCollector | None = None
) -> list[Block]:
    """Render one template and parse it into blocks."""
    collector = collector or BlockCollector()
    text = prose.render(name, variables | collector.functions())
    return markup.parse_blocks(text, collector.blocks)


def _volumes(document: Document, apart: set[str]) -> list[Document]:
    """Split the document at the first heading whose label is in `apart`, if there is one."""
    for start, block in enumerate(document.blocks):
        if isinstance(block, Heading) and block.label in apart:
            front = [b for b in document.blocks if isinstance(b, Contents) and b.of == "headings"]
            return split_off(document, start, document.fields.get("volume", ""), [*front])
    return [document]


def norm_filters(settings: Settings) -> dict:
    """Return the filters that print P and K without rounding a value across the project's norm."""
    norms = settings.norms

    def probability(value: float | None) -> str:
        return russian.at_least(value, norms.network_probability, PROBABILITY_DECIMALS)

    def failure(value: float) -> str:
        """Print 1 − P from the rounded P, so that the two printed values add up to one."""
        printed = float(probability(value).replace(",", "."))
        return russian.number(1 - printed, PROBABILITY_DECIMALS)

    def availability(value: float | None) -> str:
        return russian.at_least(value, norms.availability, AVAILABILITY_DECIMALS)

    def of_source(value: float | None) -> str:
        return russian.probability_near_one(value, norms.source_probability)

    return {"P": probability, "F": failure, "K": availability, "source_P": of_source}


def _title_fields(settings: Settings) -> dict[str, str]:
    """Return the title page's fields that come from the settings. chapter.md.j2 sets the others."""
    names = ("cipher", "developer", "approval", "approver_position", "approver_name", "place")
    fields = {name: getattr(settings.document, name) for name in names}
    year = settings.document.year or settings.base_year
    # The name opens the title page and the running header.
    name = settings.municipality[:1].upper() + settings.municipality[1:]
    return fields | {"municipality": name, "year": str(year)}


def _check_labels(blocks: list[Block], numbers: dict[str, str], prose: Prose) -> None:
    """Raise an error if a reference leads nowhere or a label is used twice."""
    for label in (label for block in blocks for label in references(block)):
        if label not in numbers:
            raise prose.mistake_at(f"[@{label}]", missing_label(label, blocks))
    for label, count in Counter(getattr(block, "label", "") for block in blocks).items():
        if label and count > 1:
            raise prose.mistake_at(f'"{label}"', f"Метка «{label}» использована несколько раз.")
