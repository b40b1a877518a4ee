"""The mode number that ZuluGIS gives each object: odd modes are on or open, even ones are off."""

from reportgen.intake.tables.table import Table


def apply_modes(table: Table) -> None:
    """Turn `mode` into `in_service`. A cell of `in_service` itself takes precedence."""
    if "mode" not in table.places:
        return
    frame, mode = table.frame, table.frame["mode"]
    is_off = (mode > 0) & (mode % 2 == 0)
    if table.name == "sources":
        message = "В модели источник отключен, а в расчете он считается работающим."
        advice = "Если он не работает, удалите его из выгрузки; иначе подтвердите."
        table.ask(is_off, "mode", "Отключенный источник", message, advice, assumed="работает")
        return
    is_told = (mode > 0) & ~table.given("in_service")
    table.put("in_service", frame["in_service"].mask(is_told, ~is_off))
    table.places.setdefault("in_service", table.places["mode"])
    if table.name == "segments":
        # A pipe has further modes, in which only its supply or only its return is off.
        frame.loc[is_told & ~is_off & (mode > 1), "doubt"] = "в модели у участка особый режим"
