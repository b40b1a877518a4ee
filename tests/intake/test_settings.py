import pytest

from reportgen.intake.loader import load_project
from tests.factories import INPUTS
from tests.intake.helpers import (
    HEAD,
    SEGMENTS,
    TOML,
    assert_our_segments,
    load,
    only_error,
    warned,
    write,
)

TYPED = """Муниципальное образование = «Город "Новый"»
Базовый год = 2025 г.
previous = "C:\\temp\\results.json"
[Климат]
station = “г. Емецк”
mean_temp = −4,5   # по данным метеостанции
[method]
age_cap_years = нет
network_method = "Градации"
local_loss_share = "25 %"
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_settings_saved_by_notepad(tmp_path, encoding):
    typed = TYPED.replace("−", "–").replace("\n", "\r\n").encode(encoding)
    (write(tmp_path, toml=None) / "project.toml.txt").write_bytes(typed)
    project = load_project(tmp_path)
    settings, method = project.settings, project.settings.method
    assert (settings.municipality, settings.base_year) == ('Город "Новый"', 2025)
    assert settings.previous == r"C:\temp\results.json"
    assert (method.age_cap_years, method.network_method) == ("none", "gradations")
    assert method.local_loss_share == 0.25
    assert (project.climate.mean_temp, project.climate.season_days) == (-4.5, 242)


@pytest.mark.parametrize(
    ("line", "fragment"),
    [
        ("[metod]", "«method»"),
        ("age_cap = 30", "«age_cap_years»"),
        ("age_cap_years = 0", "от 1 до 150"),
        ("age_cap_years = 25.5", "целое"),
        ('network_method = "иной"', "«градации»"),
        ("pipes_per_segment = 3", "1 или 2"),
        ("failure_rate = 0.05", "8760"),
        ("failure_rate = -1e-6", "больше 0"),
        ('failure_rate = "log"', "таблицы «Отказы» нет"),
        ("annual_budget = 1e6", "таблицы «Цены» нет"),
        ("network_probability = 0.8", "ужесточать"),
        ("beta_h = nan", "не число"),
        ("assumed_year = 2030", "позже базового"),
        ("min_temp = -20", "ниже расчетной"),
        ("mean_temp = -38", "выше расчетной"),
        ("format = 2", "версии"),
        ("base_year = 2024", "дважды"),
        ('station = "Онега"', "дважды"),
        ('variant = "А"', "такого варианта нет"),
        ('routes = ["Школо"]', "такого нет"),
        ('shared_systems = "1+2"', "нет системы"),
        ('columns = {"Труба" = "Диамитр, мм"}', "«Диаметр, мм»"),
        ('cipher = "не закрыта', "не разобрана"),
    ],
)
def test_a_wrong_setting_is_explained_at_its_line(tmp_path, line, fragment):
    problem = only_error(tmp_path, toml=f"{TOML}{line}\n")
    assert fragment in str(problem)
    assert (problem.file, problem.row) == ("project.toml", 6)


@pytest.mark.parametrize(
    ("toml", "fragment"),
    [
        (TOML.replace("2035", "2024"), "от 2026"),
        (TOML.replace("base_year = 2025", ""), "«Базовый год»"),
        (HEAD, "климат не задан"),
        (HEAD + "design_temp = -30\nmean_temp = -5\nmin_temp = -44", "season_days"),
        (TOML.replace("Емецк", "Емецг"), "«Емецк»"),
        (TOML.replace("Емецк", "Октябрьское"), "«Челябинская»"),
    ],
)
def test_settings_that_are_absent_or_disagree(tmp_path, toml, fragment):
    assert fragment in str(only_error(tmp_path, toml=toml))


def test_the_region_tells_namesake_stations_apart(tmp_path):
    toml = TOML.replace("Емецк", "Октябрьское") + 'region = "Челябинская область"'
    assert load(tmp_path, toml).climate.season_days == 207


def test_explicit_values_win_over_the_station_with_a_warning(tmp_path):
    project = load(tmp_path, TOML + "season_days = 220")
    assert project.climate.season_days == 220
    assert ["242" in problem.message for problem in project.warnings] == [True]


def test_the_short_season_of_mirny_draws_a_warning():
    doubts = warned(load_project(INPUTS / "mirny"), "Сомнительный климат")
    assert "147" in [problem.value for problem in doubts]


def test_the_table_of_temperatures_goes_to_the_climate(tmp_path):
    project = load(tmp_path, temperatures="temp;hours\n0;4000\n-20;1808\n")
    assert project.climate.temperature_hours == ((-20, 1808), (0, 4000))
    assert "В сумме 242 ч" in only_error(tmp_path, temperatures="temp;hours\n0;242\n").message


def test_the_project_maps_its_own_titles_and_their_units_still_count(tmp_path):
    toml = TOML + '[input.columns]\n"Труба" = "diameter_mm"\n"L тр" = "Длина, м"\n"Длина, м" = ""\n'
    segments = SEGMENTS.replace("length_m;diameter_mm;year", "L тр;Труба, м;year;Длина, м")
    for mm, m in (("207", "0.207"), (";100;", ";0.1;"), (";80;2012", ";0.08;2012;5")):
        segments = segments.replace(mm, m)
    assert_our_segments(load(tmp_path, toml, segments=segments))


def test_a_missing_year_needs_a_stated_assumption(tmp_path):
    segments = SEGMENTS.replace("2005", "н/д")
    problem = only_error(tmp_path, segments=segments)
    assert (problem.row, "input.assumed_year" in problem.advice) == (3, True)
    found = load(tmp_path, TOML + "[input]\nassumed_year = 1980", segments=segments).segments
    assert found["year"].tolist() == [1987, 1980, 2012]
    assert found["year_assumed"].tolist() == [False, True, False]
