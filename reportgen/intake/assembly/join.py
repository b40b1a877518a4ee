"""From the sheets as read to tables that agree with each other, in the order of the steps."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from reportgen.intake.assembly.network import POSTPONED, join_network
from reportgen.intake.checks.lengths import refuse_kilometres, refuse_zeros
from reportgen.intake.checks.makeup import add_advice, check_makeup
from reportgen.intake.checks.rings import Ring
from reportgen.intake.checks.sources import check_sources
from reportgen.intake.checks.total_columns import check_total_columns
from reportgen.intake.checks.total_rows import check_total_rows
from reportgen.intake.completion.complete import check_prices, complete, require_cells
from reportgen.intake.completion.coordinates import project_coordinates
from reportgen.intake.completion.sources import tell_namesakes_apart
from reportgen.intake.excerpts.reconcile import disclose_scheme, name_excerpts, reconcile_excerpts
from reportgen.intake.excerpts.sources import join_sources
from reportgen.intake.finding.discovery import Input
from reportgen.intake.layers.spares import set_spare_layers_aside
from reportgen.intake.linking.boiler_houses import BoilerHouses
from reportgen.intake.linking.editions import join_sheets
from reportgen.intake.linking.failures import resolve_failures, warn_of_late_failures
from reportgen.intake.linking.labels import name_systems
from reportgen.intake.linking.measures import check_links, check_measures, resolve_variant
from reportgen.intake.linking.name_columns import choose_name_columns
from reportgen.intake.linking.paths import complete_paths
from reportgen.intake.linking.references import resolve_references, resolve_routes
from reportgen.intake.linking.stations import drop_unloaded_stations, forget_unused_loads
from reportgen.intake.linking.targets import Targets
from reportgen.intake.linking.valves import doubt_by_unread_valves
from reportgen.intake.settings.climate import resolve_climate, stations
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.table import Tables
from reportgen.intake.text import Suggester
from reportgen.model.climate import Climate
from reportgen.model.findings import Problem
from reportgen.model.settings import Settings
from reportgen.model.tables import TABLES

if TYPE_CHECKING:
    from reportgen.intake.layers.sites import Sites


@dataclass
class Joined:
    """`settings` have their references resolved."""

    tables: Tables
    settings: Settings
    rings: list[Ring] = field(default_factory=list)
    sites: "Sites | None" = None


def join(given: Input) -> Joined:
    settings, tables = given.settings, Tables()
    set_spare_layers_aside(given)
    for sheet in given.sheets:
        check_total_columns(sheet.parts)
        for part in sheet.parts:
            check_total_rows(part)
    drop_unloaded_stations([part for sheet in given.sheets for part in sheet.parts])
    for sheet in given.sheets:
        for part in sheet.parts:
            complete(part, settings)
    if sources := join_sources(given.holding("sources"), settings.input):
        tables["sources"] = sources
        tell_namesakes_apart(sources)
    houses = BoilerHouses(sources)
    name_excerpts(given, sources)
    parts = [part for sheet in given.sheets if sheet.kind != "sources" for part in sheet.parts]
    name_systems(parts, tables.get("sources"), houses, settings.input)
    reconcile_excerpts(given, sources)
    parts = [part for sheet in given.sheets if sheet.kind != "sources" for part in sheet.parts]
    for part in (part for part in parts if part.name == "segments"):
        refuse_kilometres(part)
    if sheets := given.holding("segments"):
        tables["segments"] = join_sheets(sheets)
        refuse_zeros(tables["segments"])
        choose_name_columns(parts, tables["segments"])
    tables |= {n: join_sheets(s) for n in TABLES if n not in tables and (s := given.holding(n))}
    joined = Joined(tables, settings)
    if any("shape" in table.frame for table in tables.values()):
        from reportgen.intake.layers.joining import UnusableGeometry, join_layers

        unused = [s.grid for s in given.sheets if s.grid and s.grid.shapes and not s.parts]
        try:
            joined.sites = join_layers(
                tables, settings.input.shared_systems, _regions(settings), unused
            )
        except UnusableGeometry:
            return joined
    for table in tables.values():
        require_cells(table)
    if "nodes" in tables:
        project_coordinates(tables["nodes"])
    if "prices" in tables:
        check_prices(tables["prices"])
    if check_makeup(tables, given):
        _link(joined, given, houses)
        forget_unused_loads(given.sheets, tables)
        disclose_scheme(given, tables)
        if joined.sites and not _has_errors(given):
            from reportgen.intake.layers.cutting import cut_at_valves

            cut_at_valves(tables, joined.sites)
    elif tables:
        message = "Номера, ссылки и связность сети проверяются, когда прочитаны все нужные таблицы."
        given.source.problems.append(Problem(POSTPONED, message, severity="note"))
    return joined


def _has_errors(given: Input) -> bool:
    return any(p.severity == "error" for sheet in given.sheets for p in sheet.problems)


def _climate(settings: Settings) -> Climate | None:
    """Resolve the climate from the settings alone. Its errors are reported by a later step."""
    return resolve_climate(settings.climate, None, SettingsSource("", "", []))


def _regions(settings: Settings) -> list[str]:
    """The regions that have a weather station of the name that the project gives."""
    climate, known = _climate(settings), stations()
    return known["region"][known["station"] == (climate and climate.station)].tolist()


def _link(joined: Joined, given: Input, houses: BoilerHouses) -> None:
    tables, settings, source = joined.tables, joined.settings, given.source
    suggest, present = Suggester(), tables.keys() | given.unread
    if "boilers" in given.unread:
        # Scenarios would only repeat that the boilers are unknown.
        tables.pop("scenarios", None)
    if "paths" in tables:
        complete_paths(tables["paths"])
    if "paths" in tables and "sources" in tables:
        on_paths = {
            row
            for text in set(tables["paths"].frame["source"])
            if text
            for row in houses.exactly(text) or houses.find(text)
        }
        tables["sources"].frame["on_paths"] = tables["sources"].frame.index.isin(on_paths)
    if "segments" in tables:
        doubt_by_unread_valves(tables["segments"], given.sheets)
    joined.rings = join_network(tables, houses, settings.input, source, suggest)
    # Stations may have been taken out of the sources.
    targets = Targets(tables, BoilerHouses(tables.get("sources")), suggest)
    resolve_references(targets)
    if "failures" in tables:
        climate = _climate(settings)
        resolve_failures(targets, settings, climate.season_days if climate else 365)
    warn_of_late_failures(tables, settings)
    check_sources(tables)
    if "measures" in tables:
        check_measures(tables["measures"], targets, settings, source)
    if "links" in tables:
        check_links(tables["links"], targets)
    for name in ("failure_rate", "repair_time"):
        if getattr(settings.method, name) == "log" and "failures" not in present:
            source.report(name, "выбран журнал, а таблицы «Отказы» нет.", add_advice("failures"))
    if settings.plan.annual_budget is not None and "prices" not in present:
        source.report("annual_budget", "бюджет задан, а таблицы «Цены» нет.", add_advice("prices"))
    if "measures" not in given.unread:
        settings = resolve_variant(settings, tables.get("measures"), source)
    joined.settings = resolve_routes(settings, targets, source)
