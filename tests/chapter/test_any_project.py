"""What holds for the chapter of every project: the examples, and seeded variations of them."""

import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.networks import generate_project
from reportgen.document.sections import section
from reportgen.document.tree import Figure, Items, Table
from reportgen.writers.layout.flow import Flow
from reportgen.writers.layout.look import Look
from tests.assessing import chapter_in, loaded
from tests.chapter.reading import chapter_of, referred_to, text_of
from tests.factories import CASES, INPUTS

EXAMPLES = {name: INPUTS / name for name in ("mirny", "chp", "town-2025", "district")}
EXAMPLES["rings"] = CASES / "rings"
SLIPS = {
    "markup left over": r"\[@|\$|\*\*|\{[{%:]|::block|\\",
    "a programmer's value": r"\b(None|nan|inf|True|False|namespace)\b|∞",
    "a decimal point": r"(?<![\d.])0\.\d",
    "a hyphen for a minus": r"[ (]-\d",
    "stray punctuation": r" [,.;:)](?!\d)|\.\.|,,|\( |  ",
    "an empty name": r"«»",
}
# These take several times longer to assess than the others.
SLOW = ("town-2025", "district")


def example(name):
    return chapter_in(EXAMPLES[name])


def check_chapter(chapter, spare=0):
    """`spare` is the room, in points, that the conclusions must leave on their second page."""
    text = text_of(chapter)
    for slip, pattern in SLIPS.items():
        found = re.search(pattern, text)
        assert not found, f"{slip}: {text[max(0, found.start() - 80) : found.end() + 40]}"
    blocks = chapter.documents[0].blocks
    conclusions = [blocks[position] for position in section(blocks, "conclusions")]
    assert isinstance(conclusions[-1], Items)
    assert sum(isinstance(block, Items) for block in conclusions) == 1
    page = Flow(replace(chapter.documents[0], blocks=conclusions), Look())
    end = page.place(page.blocks, landscape=False)[-1]
    assert (end.last_page, end.bottom) <= (1, Look().portrait.height - spare)
    referred = set()
    for block in chapter.documents[0].blocks:
        referred.update(referred_to(block))
        if isinstance(block, Table | Figure):
            assert block.label in referred
        if isinstance(block, Table):
            assert block.rows, block.label


def with_settings(project, **sections):
    changed = {
        name: getattr(project.settings, name).model_copy(update=values)
        if isinstance(values, dict)
        else values
        for name, values in sections.items()
    }
    return replace(project, settings=project.settings.model_copy(update=changed))


def varied(project, seed):
    """The project with random settings, and with some tables and columns left out."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    has_log = project.failures is not None
    project = with_settings(
        project,
        horizon_year=pick(None, project.settings.base_year + 1, project.settings.horizon_year),
        method={
            "network_method": pick("markov", "gradations"),
            "age_cap_years": pick(25, "none", 40),
            "pipes_per_segment": pick(1, 2),
            "failure_rate": pick(5.7e-6, 1e-7, 4e-5, "log" if has_log else 1e-5),
            "repair_time": pick("formula", "log" if has_log else "formula"),
            "statistics_years": pick(1, 5),
        },
        plan={
            "annual_budget": pick(None, 5e6) if project.prices is not None else None,
            "variant": "",
        },
    )
    optional = ["boilers", "nodes", "source_failures", "scenarios", "measures", "previous"]
    if project.settings.plan.annual_budget is None:
        optional.append("prices")
    project = replace(project, **{name: None for name in optional if rng.random() < 0.4})
    if project.settings.horizon_year != 2035:
        project = replace(project, measures=None)
    if project.sources is not None:
        blank = dict.fromkeys(["reserve_fuel", "reserve_pumps", "open_system"])
        blank |= dict.fromkeys(["head_m", "net_capacity_gcal_h", "losses_gcal_h"], np.nan)
        blank = {name: value for name, value in blank.items() if rng.random() < 0.4}
        project = replace(project, sources=project.sources.assign(**blank))
    if project.paths is not None and rng.random() < 0.6:
        order = project.paths.groupby("path").cumcount() + 1.0
        project = replace(project, paths=project.paths.assign(order=order, load_gcal_h=0.4))
    return project


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples(name):
    # The PDF can take more room than the estimate, where a table is continued.
    check_chapter(example(name), spare=60)


@pytest.mark.parametrize(
    ("name", "seed"),
    [(name, seed) for name in EXAMPLES for seed in range(2 if name in SLOW else 4)],
)
def test_variations(name, seed):
    check_chapter(chapter_of(varied(loaded(EXAMPLES[name]), seed)))


def test_the_showcase_uses_every_method_and_says_it_is_fictional():
    chapter = example("town-2025")
    labels = chapter.documents[0].numbers
    expected = "form-1 emergency source-results scenario-list works variants verdicts"
    assert {*expected.split(), "works-done", "prescribed"} <= set(labels)
    assert "вымышлены" in chapter.documents[0].fields["notice"]


def test_named_consumers_replace_the_chosen_routes():
    project = with_settings(loaded(EXAMPLES["rings"]), document={"routes": ("П42",)})
    text = text_of(chapter_of(project))
    assert "Расчет пути № 1 (ул. Лесная, 42)" in text
    assert "пути № 2" not in text


def test_many_boiler_houses_get_summaries_and_a_volume_of_appendices():
    settings = {"document": {"volume_rows": 500}}
    chapter = chapter_of(generate_project(600, systems=20, settings=settings))
    check_chapter(chapter)
    main, volume = (
        [block.label for block in document.blocks if isinstance(block, Table)]
        for document in chapter.documents
    )
    assert sum(label.startswith("route-") for label in main) == 5
    assert "segment-list" not in main
    assert volume == ["segment-list", "consumer-list"]
    assert "приложении Г (отдельный том)" in text_of(chapter)
    assert text_of(chapter, "conclusions").count(" | ") < text_of(chapter, "all-verdicts").count(
        " | "
    )


@pytest.mark.parametrize(("name", "schematic"), [("rings", True), ("town-2025", False)])
def test_a_map_without_coordinates_is_said_to_be_schematic(name, schematic):
    text = text_of(example(name), "probability")
    assert ("без масштаба" in text) == schematic
