"""Consumers as an administration lists them: an address for a name, a load in parts."""

import numpy as np
import pandas as pd

from reportgen.intake.tables.remarks import UNUSUAL
from reportgen.intake.tables.table import Table
from reportgen.model.findings import Assumption
from reportgen.model.project import INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP
from reportgen.model.settings import Settings

DISCONNECTED = "Отключенные потребители"
_NO_LOAD = Assumption(
    "zero_load",
    "У отдельных потребителей отопительная нагрузка в исходных данных равна нулю.",
    needs="отопительные нагрузки этих потребителей",
)
_NO_MARGIN = Assumption(
    "no_cooling_margin",
    "У отдельных потребителей расчетная температура в помещениях не выше минимально допустимой, "
    "поэтому любое остывание считается отказом теплоснабжения.",
    needs="расчетные и минимально допустимые температуры в помещениях",
)


def skip_disconnected(consumers: Table, rows: list[int], column: str, message: str) -> None:
    text = "Потребители, которые по исходным данным отключены от сети, не оценивались."
    for row in rows:
        name, address, node = consumers.frame.loc[row, ["name", "address", "node"]]
        subject = ", ".join(dict.fromkeys(filter(None, (name or node, address))))
        assumption = Assumption("disconnected_consumers", text, (subject,))
        advice = "Если он действует, исправьте данные; иначе строку можно удалить."
        consumers.warn(row, column, DISCONNECTED, message, advice, assumption)
    consumers.drop(rows)


def complete_consumers(consumers: Table, settings: Settings) -> None:
    _complete_names(consumers)
    off = consumers.frame.index[consumers.frame["in_service"].eq(False)].tolist()
    skip_disconnected(consumers, off, "in_service", "Потребитель отключен и не оценивается.")
    _complete_loads(consumers)
    frame = consumers.frame
    from_building = np.where(
        frame["building"] == "industrial", INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP
    )
    floor = frame["min_indoor_temp"].fillna(pd.Series(from_building, frame.index))
    too_cold = frame["indoor_temp"].fillna(settings.method.indoor_temp) <= floor
    message = "Расчетная температура не выше минимально допустимой: любое остывание будет отказом."
    rows = too_cold & (frame["category"] != 1)
    consumers.warn(rows, "indoor_temp", UNUSUAL, message, "Проверьте обе температуры.", _NO_MARGIN)


def _complete_names(consumers: Table) -> None:
    """Fill a blank address from its parts, a blank name from the address, and a blank node from the
    name. Linking finds the real node later.
    """
    frame, places = consumers.frame, consumers.places
    if places.keys() & {"street", "house"}:
        parts = consumers.rows("address", "settlement", "street", "house")
        consumers.put("address", (_address(*own) for _, *own in parts))
        places.setdefault("address", places.get("street") or places["house"])
    frame["node_given"] = consumers.given("node")
    nameless = consumers.missing("name") & (~frame["node_given"] | ("name" not in places))
    consumers.put("name", frame["name"].mask(nameless, frame["address"]))
    consumers.put("node", frame["node"].mask(consumers.missing("node"), frame["name"]))
    for column, other in (("name", "address"), ("node", "name")):
        if other in places:
            places.setdefault(column, places[other])


def _address(address: str, settlement: str, street: str, house: str) -> str:
    house = f"д. {house}" if house[:1].isdigit() else house
    return ", ".join(filter(None, (address or settlement, street, house)))


def _complete_loads(consumers: Table) -> None:
    frame = consumers.frame
    total = frame["load_gcal_h"].fillna(frame["heating"])
    in_parts = consumers.given("ventilation") & (consumers.given("heating") | total.isna())
    frame["load_gcal_h"] = total.mask(in_parts, (total.fillna(0) + frame["ventilation"]).round(12))
    if "heating" in consumers.places:
        consumers.places.setdefault("load_gcal_h", consumers.places["heating"])
    frame["flow_t_h"] = frame["flow_t_h"].add(frame["air_flow_t_h"], fill_value=0)
    by_flow, has_hot_water = frame["flow_t_h"] > 0, frame["hot_water_gcal_h"] > 0
    frame.loc[
        consumers.missing("load_gcal_h") & (has_hot_water | consumers.given("flow_t_h")),
        "load_gcal_h",
    ] = 0.0
    message = "Нагрузка на отопление и вентиляцию равна нулю."
    advice = "Введите нагрузку или подтвердите, что отопления нет: иначе резерв мощности завышен."
    idle = (frame["load_gcal_h"] == 0) & ~by_flow & ~has_hot_water
    consumers.ask(
        idle, "load_gcal_h", UNUSUAL, message, advice, assumed="отопления нет", assumption=_NO_LOAD
    )
