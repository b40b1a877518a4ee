"""The main conclusions: their table, their place and what they must and must not say."""

from reportgen.document.tree import Contents, Heading
from tests.assessing import chapter_in
from tests.chapter.reading import chapter_of, text_of
from tests.factories import INPUTS, project_of


def test_the_showcase_opens_with_its_verdicts():
    chapter = chapter_in(INPUTS / "town-2025")
    contents, heading = chapter.documents[0].blocks[:2]
    assert isinstance(contents, Contents) and isinstance(heading, Heading)
    text = text_of(chapter, heading.label)
    assert "Больничная | не соответствует | Нет резерва у одного потребителя первой" in text
    assert "Вокзальная | не соответствует | Сети ненадежны у 6 из 14 потребителей" in text
    for words in ("«Родильный дом»", "Что нужно сделать", "млн руб."):
        assert words in text
    assert any(
        line.startswith("Вокзальная – не соответствует. Причина") for line in chapter.summary
    )
    assert "таблиц" not in chapter.summary[0]


def test_the_district_says_what_each_system_lacks():
    text = text_of(chapter_in(INPUTS / "district"), "conclusions")
    assert "(д. Горки) | не соответствует | При отказе котла подача прекращается |" in text
    assert "(п. Сосновка) | соответствует условно | Нет данных об остановках источника |" in text
    assert "при фактическом возрасте норматив вероятности нарушен" in text


def test_young_pipes_are_not_blamed_for_wear():
    pipes = [
        {"path": "1", "id": f"У{n}", "length_m": 1000, "diameter_mm": 500, "year": 2018}
        for n in range(10)
    ]
    text = text_of(chapter_of(project_of(paths=pipes)), "conclusions")
    assert "не соответствует" in text and "Дело не в износе" in text
    assert "переложить" not in text and "заменять" not in text


def test_a_system_judged_as_a_whole_states_its_condition():
    pipe = {"system": "Горки", "length_m": 9000, "diameter_mm": 200, "year": None}
    settings = {"input": {"assumed_year": 2015}}
    project = project_of(settings, segments=[pipe], sources=[{"id": "К", "system": "Горки"}])
    text = text_of(chapter_of(project), "conclusions")
    assert "соответствует нормативам при условии, что участки с неизвестным" in text


def test_a_programme_that_leaves_availability_below_the_norm_says_so():
    """80 km at 1e-4 per km·h, mended in 4.433 h: K = 1 / 1.03546, and no house cools."""
    pipes = [
        {"path": "1", "id": f"У{n}", "length_m": 4000, "diameter_mm": 50, "year": 2018}
        for n in range(20)
    ]
    settings = {"horizon_year": 2030, "method": {"failure_rate": 1e-4}}
    chapter = chapter_of(project_of(settings, paths=pipes))
    for section in ("conclusions", "replacement"):
        text = text_of(chapter, section)
        assert "К 2030 году не будет устранено одно нарушение" in text
        assert "сеть слишком протяженна" in text
        assert "нарушений не останется" not in text and "Нарушений не выявлено" not in text
    assert "0,9657" in text_of(chapter, "conclusions")
