"""The cards that the page shows for a clicked house or pipe."""

import math
from typing import Any

import pandas as pd

from reportgen.calc.buildings import cooling_time_h, typical_building
from reportgen.calc.doubts import DOUBTS
from reportgen.chapter import russian
from reportgen.chapter.compose import AVAILABILITY_DECIMALS, PROBABILITY_DECIMALS
from reportgen.chapter.context.consumers import with_verdict_cases
from reportgen.chapter.context.plain import records
from reportgen.page.outage import outage
from reportgen.page.results import Overview
from reportgen.page.section_card import section_card


def house_card(overview: Overview, at: int) -> dict[str, Any]:
    results, wording = overview.results, overview.wording
    [house] = records(with_verdict_cases(results.survey.consumers.iloc[[at]]))
    norms = results.project.settings.norms
    node = overview.view["houses"][at]["node"]
    category = russian.short(house.category)
    facts = [
        ["Адрес", house.address],
        ["Система", house.system_name],
        ["Узел на схеме", "" if node is None else overview.view["nodes"][node]["key"][1]],
        ["Категория", category and category + " (принята)" * (not house.category_given)],
    ]
    if house.load_gcal_h is not None:
        facts.append(["Нагрузка", f"{russian.amount(house.load_gcal_h)} Гкал/ч"])
    for title, sign, value, norm, decimals in (
        ("Вероятность", "P", house.probability, norms.network_probability, PROBABILITY_DECIMALS),
        ("Готовность", "K", house.availability, norms.availability, AVAILABILITY_DECIMALS),
    ):
        if value is not None:
            exact = wording.filters[sign](value)
            text = wording.lower_bound(value, decimals) if house.bound else exact
            facts.append([f"{title} {sign}", f"{text} (норматив {russian.short(norm)})"])
    if (network := overview.state.network) and at < len(network.consumers):
        facts += [
            [f"Остановки: {one.name}", f"{russian.percent(one.risk_share, 0)} % риска"]
            for one in records(network.stations_of(at), "name risk_share")
        ]
    route, others = _route(overview, at)
    behind = pd.concat([route, others]).sort_values("risk_share", ascending=False, kind="stable")
    return {
        "verdict": wording.verdict(house),
        "remarks": _remarks(overview, at, house),
        "facts": [fact for fact in facts if fact[1]],
        "route": [overview.pipe_at[id] for id in route["id"]],
        "pipes": [
            {
                "at": overview.pipe_at[pipe.id],
                "about": _about(pipe),
                "share": f"{russian.percent(pipe.risk_share, 0)} %" if pipe.risk_share else "",
            }
            for pipe in records(behind)
        ],
    }


def _remarks(overview: Overview, at: int, house: Any) -> list[str]:
    remarks, caveats = [], overview.caveats
    kinds = house.depends_on if house.verdict == "conditional" else ()
    if needs := "; ".join(dict.fromkeys(filter(None, (DOUBTS[kind].needs for kind in kinds)))):
        remarks.append(f"Что нужно для проверки: {needs}.")
    if caveats.aged and caveats.rests_on_age_cap[at]:
        aged, show = caveats.aged.consumers.iloc[at], overview.wording.filters
        remarks.append(
            "При фактическом возрасте труб не соответствует: "
            f"P = {show['P'](aged['probability'])}, K = {show['K'](aged['availability'])}."
        )
    return remarks


def _route(overview: Overview, at: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The pipes from the source to the house, and the others whose failure disturbs it."""
    network, paths = overview.state.network, overview.state.paths
    placed, nothing = len(network.consumers) if network else 0, pd.DataFrame({"id": []})
    if network and at < placed:
        return network.route(at), network.off_route(at)
    if paths and at - placed < len(paths.consumers):
        return paths.rows[paths.rows["path_index"] == at - placed], nothing
    return nothing.assign(risk_share=0.0), nothing


def _about(pipe: Any) -> str:
    year = f"{pipe.year:.0f} г." + " (принят)" * bool(pipe.year_assumed)
    return f"{russian.short(pipe.length_m, 0)} м, {russian.short(pipe.diameter_mm)} мм, {year}"


def pipe_card(overview: Overview, at: int) -> dict[str, Any]:
    [pipe] = records(overview.pipes.iloc[[at]])
    project, network = overview.results.project, overview.state.network
    design_temp = project.climate.design_temp
    section = {}
    if network and at < len(network.segments):
        section = section_card(overview, network, at)
        table = outage(network, at)
        rows = list(table[["supply", "hours_to_floor", "floor_temp"]].itertuples())
    else:
        assert overview.state.paths is not None
        building, on_paths = typical_building(project.settings.method), overview.state.paths.rows
        hours = float(cooling_time_h(design_temp, building))
        first = len(network.consumers) if network else 0
        own = on_paths["path_index"][on_paths["id"] == pipe.id].unique()
        rows = [(first + path, 0.0, hours, building.floor_temp) for path in own]
    return {
        **section,
        "facts": [
            ["Участок", pipe.id],
            ["Труба", _about(pipe)],
            ["Время ремонта", f"{russian.number(pipe.repair, 1)} ч"],
            ["Расчетный мороз", f"{russian.short(design_temp)} °C"],
            *_emergency_norm(overview, pipe),
        ],
        "houses": [
            {
                "at": int(house),
                "supply": _supply(supply),
                "cooling": _cooling(hours, floor),
                "late": bool(hours < pipe.repair),
            }
            for house, supply, hours, floor in rows
        ],
    }


def _emergency_norm(overview: Overview, pipe: Any) -> list[list[str]]:
    if not (norm := getattr(pipe, "emergency_norm", None)):
        return []
    text = "выполнена" if pipe.emergency_ok else "не выполнена"
    if pipe.emergency_ok and pipe.depends_on:
        text += f" {overview.wording.provided(pipe.depends_on)}"
    whom = " неотключенным потребителям" if pipe.cut_off_consumers else ""
    supply = (
        f"{russian.supply(pipe.emergency_supply, norm)} % при норме {russian.percent(norm, 0)} %"
    )
    return [["Аварийная норма", f"{text}: подача{whom} {supply}"]]


def _supply(share: float) -> str:
    return f"подача {russian.supply(share, None)} %" if round(share, 3) > 0 else "без тепла"


def _cooling(hours: float, floor_temp: float) -> str:
    floor = f"{russian.short(floor_temp)} °C"
    if math.isinf(hours):
        return f"не остынет до {floor}"
    return f"остынет до {floor} за {russian.down(hours, 1)} ч" if hours else f"сразу ниже {floor}"
