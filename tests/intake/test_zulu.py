"""ZuluThermo's exports, with its results beside the inputs."""

import pytest

from tests.intake.helpers import SEGMENTS, assert_our_segments, load

ZULU_TITLES = (
    "Sys;Номер источника;Наименование начала участка;Наименование конца участка;Длина участка, м;"
    "Внутpенний диаметp подающего тpубопpовода, м;Вид прокладки тепловой сети;"
    "Период эксплуатации, лет;Расчетное время восстановления, ч;Время восстановления, ч;"
    "Интенсивность отказов, 1/(км·ч)"
)
ZULU_FIELDS = "Sys;Nist;Begin_uch;End_uch;L;Dpod;Proklad;Texp_nad;Tr_nad;Trep_nad;Lambda_nad"


@pytest.mark.parametrize("header", [ZULU_TITLES, ZULU_FIELDS])
def test_a_zulu_export(tmp_path, header):
    project = load(
        tmp_path,
        segments=f"{header}\n10;1;Котельная;7;50;0,207;2;30;0;11,9;2e-5\n11;1;7;Школа;20;0,1;0;5;6;6;1e-5\n",
        consumers="Sys;Nist;Name;Qo_r;Qsv_r;Qgv_sred;Beta_nad;R_nad\n12;1;Школа;0,1;0,2;0,05;0;0,99\n",
        sources="Sys;Nist;Name;T1_r\n7;1;Котельная;130\n",
    )
    segments, consumer, source = (
        project.segments,
        project.consumers.iloc[0],
        project.sources.iloc[0],
    )
    assert segments[["id", "diameter_mm", "year", "laying"]].to_numpy().tolist() == [
        ["10", 207, 1995, "channel"],
        ["11", 100, 2020, ""],
    ]
    assert segments["repair_h"].fillna(0).tolist() == [0, 6]
    assert segments["failure_rate"].isna().all()
    assert consumer[["id", "node", "load_gcal_h", "beta_h"]].tolist() == ["12", "Школа", 0.3, 40]
    assert source[["id", "node", "system", "supply_temp"]].tolist() == ["7", "Котельная", "1", 130]


def test_the_design_value_wins_over_a_result_named_alike(tmp_path):
    project = load(
        tmp_path,
        segments=f"{ZULU_TITLES}\n10;1;Котельная;Школа;50;0,207;2;30;0;11,9;2e-5\n",
        consumers="Sys;Наименование;Qo_r;Температура внутреннего воздуха СО, °C;"
        "Расчетная температура внутр. воздуха для СО, °C\n12;Школа;0,1;21,4;18\n",
        sources="Sys;Наименование;Напор, м;Расчетный располаг. напор на выходе из источника, м\n"
        "7;Котельная;180;35\n",
    )
    assert (project.consumers["indoor_temp"][0], project.sources["head_m"][0]) == (18, 35)
    assert [p.column for p in project.warnings if "Время" in p.message and p.advice] == []


def test_a_layer_kept_in_millimetres(tmp_path):
    assert_our_segments(load(tmp_path, segments=SEGMENTS.replace("diameter_mm", "Dpod")))
