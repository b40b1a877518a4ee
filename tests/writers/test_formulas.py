import pytest
from lxml import etree

from reportgen.problems import InputError
from reportgen.writers.docx.equations import equation
from reportgen.writers.layout.formulas import draw
from tests.writers.reading import NAMESPACES, find


def outline(node):
    """An equation in short: `f(num(a) den(b))`."""
    name = etree.QName(node).localname
    if name == "r":
        return "".join(find(node, "m:t/text()")).strip()
    inside = " ".join(filter(None, (outline(c) for c in node if not c.tag.endswith("Pr"))))
    return f"{name}({inside})"


def omml(latex):
    return etree.fromstring(f'<p xmlns:w="{NAMESPACES["w"]}">{equation(latex, 14)}</p>')[0][0]


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\frac{a}{b}\le 0{,}85", "f(num(a) den(b)) ≤ 0,85"),
        (r"0{,}5^2", "sSup(e(0,5) sup(2))"),
        (r"\lambda_i^{\text{нв}}", "sSubSup(e(λ) sub(i) sup(нв))"),
        (r"(1-q)^2", "sSup(e(d(e(1 − q))) sup(2))"),
        (r"\sum_{i=1}^{n}a\cdot b+c", "nary(sub(i = 1) sup(n) e(a · b)) + c"),
        (r"\prod_i\sum_j x", "nary(sub(i) sup() e(nary(sub(j) sup() e(x))))"),
        (r"\exp\left[-x\right]", "func(fName(exp) e(d(e(− x))))"),
        (r"\max_i x", "func(fName(limLow(e(max) lim(i))) e(x))"),
        (r"\sqrt{x}\wedge\bar{z}", "rad(deg() e(x)) ∧ acc(e(z))"),
        (r"\begin{cases}1&a\\2&b\end{cases}", "d(e(m(mr(e(1) e(a)) mr(e(2) e(b)))))"),
    ],
)
def test_latex_becomes_word_structures(latex, expected):
    assert outline(omml(latex)) == f"oMath({expected})"


def test_words_are_upright_and_variables_are_not():
    assert find(omml(r"t_{\mathrm{ext}}+z_в"), ".//m:r[m:rPr/m:nor]/m:t/text()") == ["ext", "в"]


@pytest.mark.parametrize(
    ("latex", "reason"),
    [
        (r"\int x", r"команда \\int"),
        (r"\begin{pmatrix}a\end{pmatrix}", "окружение pmatrix"),
        (r"\frac{a}{b", "фигурных скобок"),
        (r"\frac{a}", "не хватает"),
        (r"\left(a", "не хватает"),
        ("a_", "не хватает"),
        ("", "не хватает"),
        ("5 % x", "знак процента"),
    ],
)
def test_a_formula_outside_the_subset_is_refused(latex, reason):
    with pytest.raises(InputError, match=reason):
        draw(latex, 14, 468)


def test_a_picture_matches_the_text_and_a_long_one_shrinks_to_the_line():
    # A capital of 14 pt Times is 9.2 pt high, and the picture has a margin of 1 pt.
    assert draw("H", 14, 468).height == pytest.approx(11.2, abs=0.3)
    long = draw("+".join("x" * 40), 14, 468)
    assert long.width == pytest.approx(368)
    assert long.size < 14
