import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.chapter import russian
from reportgen.document import markup
from reportgen.document.tree import Paragraph, Ref, Text

seeded = settings(derandomize=True, max_examples=200, deadline=None)


def value_of(printed):
    return float(printed.replace(",", ".").replace("−", "-").replace("\u00a0", ""))


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        (russian.number(-8.287, 2), "−8,29"),
        (russian.number(-0.004, 1), "0,0"),
        (russian.number(2025), "2025"),
        (russian.number(115758.72), "115 759"),
        (russian.number(None), "–"),
        (russian.short(100.0), "100"),
        (russian.power(5.7e-6, 1), "5,7·10⁻⁶"),
        (russian.power(9.999e-6), "1,00·10⁻⁵"),
        (russian.amount(0.00073), "7,3·10⁻⁴"),
        (russian.amount(0.004), "0,004"),
        (russian.money(7.5e9), "7,50 млрд руб."),
        (russian.at_least(0.8999996, 0.9, 5), "0,89999"),
        (russian.at_most(54.01, 54, 1), "54,1"),
        (russian.listed("абвгд", 2), "а, б и еще 3"),
        (russian.listed("абв", 2), "а, б и в"),
        (russian.quoted("Котельная «Южная»"), "«Котельная «Южная»"),
    ],
)
def test_forms(printed, expected):
    assert printed.replace("\u00a0", " ") == expected


@pytest.mark.parametrize(
    ("counts", "form"),
    [((1, 21, 101), "участок"), ((2, 4, 22, 1.5), "участка"), ((0, 5, 11, 14, 111), "участков")],
)
def test_plurals(counts, form):
    assert {russian.plural(n, "участок", "участка", "участков") for n in counts} == {form}


@seeded
@given(st.floats(-2e-5, 2e-5), st.sampled_from([0.9, 0.97, 0.951234]))
def test_a_printed_value_stays_on_its_side_of_the_norm(offset, norm):
    printed = value_of(russian.at_least(norm + offset, norm, 5))
    assert (printed >= norm) == (norm + offset >= norm)
    assert printed == pytest.approx(norm + offset, abs=1.01e-5)


@seeded
@given(st.text(alphabet="аb1 *_$[]@{}:#>-.\\&;<`!~=", min_size=1))
def test_escaped_text_is_never_markup(text):
    (paragraph,) = markup.parse_blocks(f"а {markup.escape(text)} я", [])
    assert paragraph == Paragraph((Text(f"а {text} я"),))


def test_symbols_and_references():
    assert markup.parse_inline("$t_{в}$ **[@a]**") == (
        Text("t", italic=True),
        Text("в", script="sub"),
        Text(" "),
        Ref("a"),
    )


@pytest.mark.parametrize(
    ("share", "norm", "text"),
    [(0.87199, 0.872, "87,1"), (0.872, 0.872, "87,2"), (0.5, None, "50,0"), (0.99999, 1, "99,9")],
)
def test_a_short_supply_never_looks_like_the_norm(share, norm, text):
    assert russian.supply(share, norm) == text


def test_rounding_one_way_ignores_binary_noise():
    assert (russian.up(0.1 + 0.2, 1), russian.up(0.301, 1)) == ("0,3", "0,4")
    assert (russian.down(0.7 + 0.1, 1), russian.down(0.799, 1)) == ("0,8", "0,7")


@pytest.mark.parametrize(
    ("name", "genitive"),
    [
        ("Котельная «Южная»", "котельной «Южная»"),
        ("Заводская котельная", "Заводской котельной"),
        ("Котельная Южная", "источника «Котельная Южная»"),
        ("ТЭЦ-2", "источника «ТЭЦ-2»"),
    ],
)
def test_only_a_plain_boiler_house_is_declined(name, genitive):
    assert russian.of_source(name) == genitive


def test_an_address_is_not_broken_after_an_abbreviation_or_before_a_number():
    tied = russian.tied("Дом № 2, с. Лог, ул. Мира, 18; Ду 50, 70. Вид. Все")
    assert tied.replace("\u00a0", "~") == "Дом №~2, с.~Лог, ул.~Мира,~18; Ду 50, 70. Вид. Все"
