"""A summary of lengths repeats, system by system, the pipes that another sheet lists."""

import math

import pandas as pd

from reportgen.intake.tables.rows import SKIPPED
from reportgen.intake.tables.sheets import Basis, Sheet
from reportgen.intake.text import name_key, quoted
from reportgen.model.findings import Check

# A system, and whether the pipes are for hot water.
Network = tuple[str, bool]
_AS_LONG = 0.05
_ADD_THEM = "Если это другие трубы, укажите таблицу в параметре «Назначение файлов и листов»."


def drop_summaries(sheets: list[Sheet]) -> list[Sheet]:
    """Drop summary rows for networks that a register lists. Returns the sheets that keep rows."""
    if len(sheets) < 2:
        return sheets
    summaries = [sheet for sheet in sheets if not _has_scheme(sheet)]
    drawn: dict[Network, float] = {}
    for sheet in (sheet for sheet in sheets if summaries and sheet not in summaries):
        for network, length in _lengths(sheet).items():
            # A layer's lengths may not have been measured yet.
            is_layer = sheet.grid and sheet.grid.shapes
            drawn[network] = math.nan if is_layer else drawn.get(network, 0) + length
    summed: dict[Network, float] = {}
    for sheet in summaries:
        own = _lengths(sheet)
        repeated = {
            network: drawn.get(network, length)
            for network, length in own.items()
            if (network in drawn and _sums_up(length, drawn[network], sheet.basis))
            or math.isclose(length, summed.get(network, -1), rel_tol=0.01)
        }
        summed = own | summed
        registers = [other for other in sheets if other not in summaries]
        for network in sorted(repeated.keys() & drawn.keys()):
            if not math.isnan(drawn[network]):
                _compare(sheet, registers, network, own[network], drawn[network])
        if repeated:
            _drop(sheet, own, repeated)
    return [sheet for sheet in sheets if sheet.parts]


def _has_scheme(sheet: Sheet) -> bool:
    return any(part.grid.shapes or part.given("from").any() for part in sheet.parts)


def _networks(frame: pd.DataFrame) -> list[Network]:
    return list(zip(map(name_key, frame["system"]), frame["role"] == "hot_water", strict=True))


def _lengths(sheet: Sheet) -> dict[Network, float]:
    found: dict[Network, float] = {}
    for part in sheet.parts:
        lengths = part.frame["length_m"].fillna(0)
        for network, length in zip(_networks(part.frame), lengths, strict=True):
            found[network] = found.get(network, 0) + length
    return found


def _sums_up(length: float, drawn: float, basis: Basis) -> bool:
    """Whether this length is a summary of the register's. A much smaller one is extra pipes."""
    if basis == Basis.SETTING:
        return math.isclose(length, drawn, rel_tol=_AS_LONG)
    return not length < drawn / 2


def _drop(sheet: Sheet, own: dict[Network, float], repeated: dict[Network, float]) -> None:
    names = {name_key(system): system for part in sheet.parts for system in part.frame["system"]}
    first, dropped = sheet.parts[0], set()
    for part in sheet.parts:
        rows = part.frame.index[[network in repeated for network in _networks(part.frame)]]
        dropped |= set(rows)
        part.drop(list(rows))
    sheet.problems[:] = [problem for problem in sheet.problems if problem.row not in dropped]
    if len(repeated) == len(own):
        sheet.leave_out("Не использован: это свод тех же сетей.", _ADD_THEM, matters=False)
        first.problems = sheet.problems
    else:
        systems = quoted(dict.fromkeys(names[system] for system, _ in repeated))
        first.note(None, "", SKIPPED, f"Сети систем {systems} взяты из других таблиц.", _ADD_THEM)


def _compare(
    summary: Sheet, registers: list[Sheet], network: Network, stated: float, read: float
) -> None:
    """Check a summary's length against the register's. The result is recorded on the register's
    rows, since the summary's are dropped.
    """
    title = f"Длина сетей{' ГВС' * network[1]} по своду «{summary.place}» и по участкам"
    agrees = math.isclose(stated, read, rel_tol=_AS_LONG)
    check = Check(title, round(stated), round(read), "м", agrees)
    advice = f"Проверьте, все ли участки есть в реестре. {_ADD_THEM}"
    for part in (part for sheet in registers for part in sheet.parts):
        if rows := part.frame.index[[own == network for own in _networks(part.frame)]].tolist():
            part.compare(rows, "", check, advice=advice, decisive=stated > read and not network[1])
            return
