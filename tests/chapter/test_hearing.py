"""The edition for public hearings, with every choice of what it omits."""

import re
from dataclasses import replace
from itertools import combinations

import pytest

from reportgen.document.numbering import dangling
from reportgen.document.tree import Figure, Table
from tests.chapter.firms import EDITED, written
from tests.chapter.reading import referred_to, text_of
from tests.factories import INPUTS

TOWN = INPUTS / "town-2025"
# The labels of each subject's tables and figures, and the words that name it in the notice.
SUBJECTS = {
    "maps": (r"zones.*|scheme-\d+|works-map|accident-map-\d+", "карты"),
    "scenarios": (r"scenario-list|accident-.*", "сценарии"),
    "segments": (r"segment-list|riskiest|emergency|route-\d+|pipes-changed", "перечни участков"),
}
CHOICES = [choice for size in (1, 2, 3) for choice in combinations(SUBJECTS, size)]


def numbered(documents):
    blocks = (block for document in documents for block in document.blocks)
    return {block.label: block for block in blocks if isinstance(block, Table | Figure)}


def hearing_text(chapter, section=None):
    return text_of(replace(chapter, documents=chapter.hearing), section)


@pytest.mark.parametrize("is_own", [False, True])
@pytest.mark.parametrize("omits", CHOICES, ids="+".join)
def test_every_choice(firm, omits, is_own):
    chapter = written(TOWN, firm, EDITED if is_own else {}, hearing_omits=omits)
    full, kept = numbered(chapter.documents), numbered(chapter.hearing)
    assert all(block.number == full[label].number for label, block in kept.items())
    assert all(block is full[label] for label, block in kept.items() if isinstance(block, Figure))
    assert not dangling(chapter.hearing[0].blocks)
    if not is_own:
        assert set(kept) <= {label for b in chapter.hearing[0].blocks for label in referred_to(b)}
    _, notice, *conclusions = hearing_text(chapter, "conclusions").splitlines()
    for subject, (labels, words) in SUBJECTS.items():
        assert any(re.fullmatch(labels, label) for label in kept) == (subject not in omits)
        assert (words in notice) == (subject in omits)
    assert len(conclusions) == len(text_of(chapter, "conclusions").splitlines()) - 1
    assert "Вокзальная | не соответствует |" in "".join(conclusions)
    assert ("только в полной редакции" in hearing_text(chapter, "scenarios")) == (
        "scenarios" in omits
    )
    assert {"results", "consumer-list", "cooling-chart"} <= set(kept)
    assert is_own or "Стоимость работ" in hearing_text(chapter, "replacement")
    if "maps" in omits:
        assert "условно, без масштаба" not in hearing_text(chapter)


def test_there_is_none_unless_asked_for(firm):
    assert written(TOWN, firm, {}).hearing == []


def test_a_firms_own_map_list_and_heading_do_not_slip_through(firm):
    own = """# Наш раздел

Сеть надежна (рисунок [@ours]). Трубы даны в таблице [@pipes].

{{ figure("ours", "Наш рисунок", zone_map) }}
{% call table("pipes", "Наши трубы", ["Участок"]) %}{{ row(segments[0].id) }}{% endcall %}
"""
    scenarios = EDITED["09-scenarios.md.j2"].replace(b" {: scenarios}", b"")
    files = {"10-changes.md.j2": own.encode(), "09-scenarios.md.j2": scenarios}
    text = hearing_text(written(TOWN, firm, files, hearing_omits=tuple(SUBJECTS)))
    assert "Наш раздел\nСеть надежна.\n" in text
    assert not re.search("Наш рисунок|Наши трубы|Сценарий 1", text)


def test_the_volume_of_appendices_keeps_its_consumers(firm):
    chapter = written(TOWN, firm, {}, hearing_omits=("segments",), volume_rows=10)
    assert list(numbered(chapter.hearing[1:])) == ["consumer-list"]
