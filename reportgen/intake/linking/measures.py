"""The user's own measures: each has what its action needs, and refers to what exists by then."""

from collections import Counter

import pandas as pd

from reportgen.intake.linking.overdue import settle_overdue
from reportgen.intake.linking.pipes import heating_pipes, nodes_of
from reportgen.intake.linking.references import resolve
from reportgen.intake.linking.spelling import Mention, unify
from reportgen.intake.linking.targets import DANGLING, Targets
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.table import CONTRADICTION, EMPTY, Table
from reportgen.intake.text import name_key, perhaps, quoted
from reportgen.model.settings import Settings
from reportgen.model.tables import ACTIONS, SOURCE_CHANGES

_NEEDED = {
    "replace": ("segment",),
    "link": ("from", "to", "length_m", "diameter_mm"),
    "source": ("source",),
    "valves": ("segment", "from"),
}


def check_measures(
    measures: Table, targets: Targets, settings: Settings, source: SettingsSource
) -> None:
    unify([Mention(measures, "variant")])
    _check_years(measures, targets, settings, source)
    frame = measures.frame
    does = {action: frame["action"] == action for action in ACTIONS}
    if not targets.has_scheme:
        for action, what in (("link", "Новый участок"), ("valves", "Новую задвижку")):
            message = f"{what} можно рассчитать только по полной схеме сети."
            measures.report(does[action], "action", DANGLING, message, "Удалите мероприятие.")
            does[action] &= False
    for action, columns in _NEEDED.items():
        for column in columns:
            message = f"Для мероприятия «{ACTIONS[action]}» нужно это значение."
            rows = does[action] & measures.missing(column)
            measures.report(rows, column, EMPTY, message, "Заполните ячейку.")
    resolve(measures, "source", targets.sources, does["source"])
    message = "Не указан ни один новый показатель источника: на расчет мероприятие не повлияет."
    measures.note(does["source"] & measures.missing(*SOURCE_CHANGES), "source", EMPTY, message)
    if does["link"].any():
        _check_link_ends(measures, does["link"], targets, may_be_new=True)
    _resolve_segments(measures, does, targets)
    if does["valves"].any():
        _place_valves(measures, does["valves"], targets)


def check_links(links: Table, targets: Targets) -> None:
    """Check the table of links. An allowed link needs both ends; a forbidden one may
    name only one.
    """
    is_open = links.missing("to") & ~links.frame["allowed"].eq(False)
    links.report(is_open, "to", EMPTY, "У возможной перемычки нужен конец.", "Заполните ячейку.")
    _check_link_ends(links, links.given("from"), targets, may_be_new=False)


def _check_years(
    measures: Table, targets: Targets, settings: Settings, source: SettingsSource
) -> None:
    if source.refused & {"base_year", "horizon_year"}:
        return
    has_years = (settings.horizon_year or 0) > settings.base_year
    settle_overdue(measures, targets, settings.base_year, bool(settings.previous) and has_years)
    if settings.horizon_year is None:
        if measures.frame.empty:
            return
        message = "не задан, а в проекте есть мероприятия."
        source.report("horizon_year", message, "Укажите последний год, на который составлен план.")
        return
    first, last = settings.base_year + 1, settings.horizon_year
    outside = measures.given("year") & ~measures.frame["year"].between(first, last)
    message = f"Год мероприятия должен быть от {first} до {last}."
    advice = "Выполненное мероприятие отразите в исходных таблицах, а для позднего продлите срок."
    measures.report(outside, "year", "Невозможное значение", message, advice)


def _check_link_ends(measures: Table, links: pd.Series, targets: Targets, may_be_new: bool) -> None:
    """Report a link's end that is no node of the network. With `may_be_new`, a node shared by two
    new pipes is allowed.
    """
    tables = targets.tables
    existing = {
        node
        for pipe in heating_pipes(tables["segments"], with_switched_off=True)
        for node in (pipe.start, pipe.end)
    }
    existing |= set(nodes_of(tables["sources"]).values()) if "sources" in tables else set()
    rows = measures.rows("system", "from", "to_system", "to")
    ends = {row: ((near, start), (far, end)) for row, near, start, far, end in rows if links[row]}
    uses = Counter(node for pair in ends.values() for node in pair)
    for row, pair in ends.items():
        if pair[0] == pair[1] and pair[0][1]:
            message = "Участок начинается и кончается в одном узле."
            measures.report(row, "to", CONTRADICTION, message, "Исправьте имя узла.")
        for column, (system, name) in zip(("from", "to"), pair, strict=True):
            if (
                name
                and (system, name) not in existing
                and not (may_be_new and uses[system, name] > 1)
            ):
                likely = targets.suggest(name, (node for home, node in existing if home == system))
                advice = f"{perhaps(likely)}Для узла другой системы заполните «Система конца»."
                measures.report(row, column, DANGLING, "Такого узла в сети нет.", advice)


def _resolve_segments(measures: Table, does: dict[str, pd.Series], targets: Targets) -> None:
    """Resolve the segment that each replacement names, and check the ids of new pipes. A
    replacement may name a pipe that its variant lays in an earlier year.
    """
    rows = list(measures.rows("segment", "variant", "year"))
    laid: dict[str, list[tuple[str, str, float]]] = {}
    for row, text, variant, year in rows:
        if not (text and does["link"][row]):
            continue
        namesakes = laid.setdefault(name_key(text), [])
        clashes = any(not variant or other in ("", variant) for _, other, _ in namesakes)
        if clashes or text in targets.pipes.system_of:
            message = "Участок с таким номером уже есть."
            measures.report(row, "segment", "Повтор", message, "Дайте новому участку другой номер.")
        namesakes.append((text, variant, year))
    ids, of_network = measures.frame["segment"].to_dict(), does["replace"].copy()
    for row, text, variant, year in rows:
        if not does["replace"][row] or name_key(text) not in laid or targets.pipes.find(text):
            continue
        of_network[row] = False
        earlier = [
            own
            for own, other, built in laid[name_key(text)]
            if other in ("", variant) and built < year
        ]
        if earlier:
            ids[row] = earlier[0]
        else:
            message = "К этому году и в этом варианте участок еще не построен."
            measures.report(row, "segment", DANGLING, message, "Проверьте год и вариант.")
    measures.put("segment", ids.values())
    resolve(measures, "segment", targets.pipes, of_network)


def _place_valves(measures: Table, valves: pd.Series, targets: Targets) -> None:
    """Resolve the pipe of each planned valve, and check that its node is an end of that pipe."""
    resolve(measures, "segment", targets.pipes, valves)
    pipes = targets.tables["segments"].rows("id", "from", "to")
    ends_of = {id: (start, end) for _, id, start, end in pipes if start}
    nodes, refused = measures.frame["from"].to_dict(), measures.refused.get("segment", ())
    for row, segment, node in measures.rows("segment", "from"):
        if not (valves[row] and segment and node) or row in refused:
            continue
        if segment not in ends_of:
            message = "Задвижку можно поставить только на участок, у которого есть начало и конец."
            measures.report(row, "segment", DANGLING, message, "Выберите участок со схемы.")
        elif named := [end for end in ends_of[segment] if name_key(end) == name_key(node)]:
            nodes[row] = named[0]
        else:
            message = f"У участка «{segment}» нет такого конца."
            advice = f"Укажите узел, где встанет задвижка: {quoted(ends_of[segment])}."
            measures.report(row, "from", DANGLING, message, advice)
    measures.put("from", nodes.values())


def resolve_variant(settings: Settings, measures: Table | None, source: SettingsSource) -> Settings:
    """The settings with `plan.variant` spelled as in the table."""
    if not settings.plan.variant:
        return settings
    named = {name_key(v): v for v in measures.frame["variant"] if v} if measures else {}
    variant = named.get(name_key(settings.plan.variant))
    if variant is None:
        advice = f"Выберите из: {quoted(named.values())}." if named else "Оставьте его пустым."
        source.report("variant", "такого варианта нет в таблице «Мероприятия».", advice, DANGLING)
        return settings
    return settings.model_copy(
        update={"plan": settings.plan.model_copy(update={"variant": variant})}
    )
