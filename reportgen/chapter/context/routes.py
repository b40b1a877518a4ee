"""The routes that the chapter shows in full: every path, or a network's determining ones."""

from collections.abc import Container
from dataclasses import replace
from operator import attrgetter
from typing import Any

import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.paths import PathsReliability
from reportgen.calc.results import Results
from reportgen.calc.verdicts.judging import PASS
from reportgen.chapter.context.consumers import COLUMNS, detailed_consumers, without_backup
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.results import risk_shares_chart, route_probability_chart
from reportgen.chapter.maps import route_scheme
from reportgen.model.settings import DocumentSettings

_ROW_COLUMNS = (
    "id id_given upstream downstream length_m diameter_mm year age rated_age rate flow spacing_m "
    "repair state_probability supply indoor_temp critical_temp critical_hours risk_share "
    "probability"
)
_VERDICT_FACTS = attrgetter("verdict_case", "missed", "depends_on")
_CANDIDATES = 200
# The chart of a shorter route would only repeat its table.
_FEWEST_CHARTED = 4
# A route that shares more of its length with one already shown would say nothing new.
_MOST_SHARED_LENGTH = 0.6


def route_variables(
    results: Results, maps: Maps | None, assumed_ids: Container[str]
) -> dict[str, Any]:
    """Describe the routes to show, and choose the case of each sentence about them.

    `assumed_ids` are the pipes whose year is assumed, and so is printed with an asterisk.
    """
    routes = _routes(results, maps)
    on_paths, star_explained = results.paths is not None, False
    for previous, route in zip([None, *routes], routes, strict=False):
        has_star = not star_explained and any(row.id in assumed_ids for row in route.rows)
        star_explained |= has_star
        # Every path is described, so all but the first are worded briefly.
        before = previous if on_paths else None
        route.size_case = "at_source" if not route.rows else "brief" if before else "full"
        route.wording_case = _wording_case(route, before)
        route.risk_case = _risk_case(route, before, on_paths)
        if previous is None:
            route.note_case = "symbols_and_star" if has_star else "symbols"
        else:
            route.note_case = "star" if has_star else "nothing"
    return {"routes": routes, "routes_case": _choice_case(results, routes)}


def _choice_case(results: Results, routes: list[Any]) -> str:
    """How a network's routes were chosen or, for paths, whether their pipes' order is known."""
    if results.network is None:
        ordered = sum(route.ordered for route in routes)
        return "ordered" if ordered == len(routes) else "partly_ordered" if ordered else "unordered"
    if results.project.settings.document.routes:
        return "named"
    if len(routes) == 1:
        return "worst"
    return "systems" if len(results.network.systems) > 1 else "branches"


def _wording_case(route: Any, before: Any) -> str:
    if before is None:
        return "full"
    return "brief_same" if _VERDICT_FACTS(route) == _VERDICT_FACTS(before) else "brief"


def _risk_case(route: Any, before: Any, on_paths: bool) -> str:
    """What there is to say of the pipe that carries most of the route's risk."""
    if route.riskiest is None or len(route.rows) < 2:
        return ""
    if not on_paths:
        return "among_route" if route.off_route or route.stations else "network"
    same = before and before.riskiest and before.riskiest.id == route.riskiest.id
    return "same_pipe" if same else "path"


def _routes(results: Results, maps: Maps | None) -> list[Any]:
    settings = results.project.settings
    norm = settings.norms.network_probability
    if results.reliability is None:
        return []
    consumers = detailed_consumers(results)
    if paths := results.paths:
        paths = replace(paths, consumers=consumers)
        return [_path(paths, index, norm) for index in paths.consumers.index]
    if results.network is None or maps is None:
        return []
    chosen = determining_consumers(results.network, settings.document)
    network = replace(results.network, consumers=consumers)
    pictured = _worth_pictures(consumers.loc[chosen], settings.document)
    return [_route(network, index, maps if index in pictured else None, norm) for index in chosen]


def _worth_pictures(chosen: pd.DataFrame, settings: DocumentSettings) -> pd.Index:
    """Choose the routes that get figures: the user's own, or else the worst and all without a
    pass."""
    if settings.routes:
        return chosen.index
    return chosen.index[:1].union(chosen.index[chosen["verdict"] != PASS])


def determining_consumers(network: NetworkReliability, settings: DocumentSettings) -> list[int]:
    """Choose the consumers whose routes are shown.

    They are the ones that the user names, or else each system's worst and failing ones on other
    branches.
    """
    consumers = network.consumers
    if settings.routes:
        named = consumers[["id", "name", "given_name"]].isin(settings.routes).any(axis=1)
        return consumers.index[named].tolist()
    exposed = without_backup(consumers)
    ranked = exposed[exposed["route_segments"] > 0].sort_values(
        ["probability", "distance_m"], ascending=[True, False], kind="stable"
    )
    worst = ranked.drop_duplicates("system_index")
    failing = ranked[~ranked["probability_ok"]].drop(worst.index, errors="ignore")
    candidates = [
        *worst.index[~worst["probability_ok"]],
        *failing.index[:_CANDIDATES],
        *worst.index[worst["probability_ok"]],
    ]
    chosen: list[int] = []
    shown: set[str] = set()
    for index in candidates:
        rows = network.route_pipes(index)
        shared_m = rows["length_m"][rows["id"].isin(shown)].sum()
        if shared_m <= _MOST_SHARED_LENGTH * rows["length_m"].sum():
            chosen.append(index)
            shown.update(rows["id"])
        if len(chosen) == settings.max_routes:
            break
    return sorted(chosen, key=ranked.index.get_loc)


def _described(consumers: pd.DataFrame, index: int, rows: pd.DataFrame, **values: Any) -> Any:
    (consumer,) = records(consumers.loc[[index]], COLUMNS)
    top = rows.sort_values("risk_share", ascending=False, kind="stable").head(1)
    riskiest = records(top[top["risk_share"] > 0], _ROW_COLUMNS)
    return group(
        consumer,
        rows=records(rows, _ROW_COLUMNS),
        length_m=rows["length_m"].sum(),
        riskiest=riskiest[0] if riskiest else None,
        **values,
    )


def _path(paths: PathsReliability, index: int, norm: float) -> Any:
    path, rows = paths.consumers.loc[index], paths.rows[paths.rows["path_index"] == index]
    scheme = chart = None
    if path["ordered"]:
        scheme = Drawing(
            route_scheme,
            path["source"] or "Источник",
            path["name"] or "Потребитель",
            rows,
            shows=["maps", "segments"],
        )
        chart = Drawing(route_probability_chart, rows, path["probability"], norm)
    elif path["risk"] > 0:
        chart = Drawing(risk_shares_chart, rows, shows=["segments"])
    return _described(
        paths.consumers, index, rows, scheme=scheme, chart=chart, off_route=0, stations=[]
    )


def _route(network: NetworkReliability, index: int, maps: Maps | None, norm: float) -> Any:
    consumer, rows, aside = (
        network.consumers.loc[index],
        network.route(index),
        network.off_route(index),
    )
    aside = aside[aside["risk"] > 0]
    chart = Drawing(route_probability_chart, rows, consumer["probability"], norm)
    return _described(
        network.consumers,
        index,
        rows,
        source=network.sources.at[consumer["source_index"], "name"],
        ordered=True,
        scheme=maps and maps.route(consumer, rows),
        chart=chart if maps and len(rows) >= _FEWEST_CHARTED else None,
        off_route=len(aside),
        off_route_share=aside["risk_share"].sum(),
        stations=records(network.stations_of(index), "name risk_share"),
    )
