import pytest

from reportgen.document.markup import parse_inline
from reportgen.document.pruning import without_references
from reportgen.document.tree import Paragraph


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("Путь длинный (рисунок [@map]). См. [@rows].", "Путь длинный. См. [@rows]."),
        ("**Раз.** Дом «ул. Мира, 3» на рисунке [@map]. Три.", "**Раз.** Три."),
        ("Раз. Дом в с. Ключи на рисунке [@map].", "Раз."),
        ("Только рисунок [@map].", ""),
    ],
)
def test_an_aside_or_its_sentence_goes_with_the_reference(text, left):
    def signs(content):
        return [(sign, getattr(p, "bold", 0)) for p in content for sign in getattr(p, "text", [p])]

    blocks = without_references([Paragraph(parse_inline(text))], {"map"})
    assert [signs(block.content) for block in blocks] == [signs(parse_inline(left))] * bool(left)
