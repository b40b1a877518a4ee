"""The main conclusions: their table, their place and what they must and must not say."""

from reportgen.document.tree import Contents, Heading
from tests.chapter.firms import written
from tests.chapter.reading import chapter_of, text_of
from tests.factories import INPUTS, project_of


def test_the_showcase_opens_with_its_verdicts(tmp_path):
    chapter = written(INPUTS / "town-2025", tmp_path, {})
    contents, heading = chapter.documents[0].blocks[:2]
    assert isinstance(contents, Contents) and isinstance(heading, Heading)
    text = text_of(chapter, heading.label)
    assert "Больничная | да | нет у 1 из 5 |" in text
    assert "Вокзальная | нет у 6 из 14 | да |" in text
    for words in ("«Родильный дом»", "Что нужно сделать", "млн руб."):
        assert words in text
    assert "у 80 из 99 потребителей" in chapter.summary[0].replace("\u00a0", " ")
    assert "таблиц" not in chapter.summary[0]


def test_the_district_has_operators_bases_and_its_log(tmp_path):
    text = text_of(written(INPUTS / "district", tmp_path, {}), "conclusions")
    assert "| МУП «Верхнелогские теплосети» | схема сети | да | условно |" in text
    assert text.count("| сводные данные |") == 6
    assert "Однако нормативы нарушаются, если учесть фактический возраст труб." in text
    assert "раза чаще, чем принято в расчете" in text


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
    assert "Заключение для системы «Горки» верно при условии, что участки с неизвестным" in text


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
        assert "В 2030 году нормативы останутся невыполненными" in text
        assert "сеть слишком протяженна" in text
        assert "будут выполняться" not in text and "первая очередь пуста" not in text
    assert "0,9657" in text_of(chapter, "conclusions")


def test_conditions_on_the_same_scenarios_are_one_item(tmp_path):
    text = text_of(written(INPUTS / "district", tmp_path, {}), "conclusions")
    (item,) = (line for line in text.splitlines() if "по 2 сценариям" in line)
    assert "потери в сетях" in item and "авария будет устранена" in item
