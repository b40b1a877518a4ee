"""Settings that apply to one file or sheet: «Реестр.xlsx», «Лист1» or «Реестр.xlsx!Лист1»."""

import re
from collections.abc import Mapping

from reportgen.intake.files.folder import file_names
from reportgen.intake.files.grid import place_of, sheet_names
from reportgen.intake.text import DASHES, name_key

_ROWS = re.compile(rf"(.+)! ?(\d+)(?: ?[{DASHES}:] ?(\d+))?")


def place_keys(file: str, sheet: str) -> list[str]:
    """The ways to name a sheet, the most exact first."""
    files, sheets = file_names(file), sheet_names(sheet)
    names = (*(place_of(own, part) for part in sheets for own in files), *sheets, *files)
    return [name_key(name) for name in names if name]


def set_for(setting: Mapping[str, str], file: str, sheet: str) -> str | None:
    """The value of a setting whose keys are places."""
    by_key = {name_key(place): value for place, value in setting.items()}
    return next((by_key[key] for key in place_keys(file, sheet) if key in by_key), None)


def without_rows(key: str) -> str:
    return found[1] if (found := _ROWS.fullmatch(key)) else key


def set_for_rows(setting: Mapping[str, str], file: str, sheet: str) -> list[tuple[range, str]]:
    """The entries for a sheet's rows: «Лист1!5-20». In «Реестр!5», 5 may be the sheet's name."""
    keys = place_keys(file, sheet)
    return [
        (range(int(found[2]), int(found[3] or found[2]) + 1), value)
        for key, value in setting.items()
        if (found := _ROWS.fullmatch(key)) and name_key(found[1]) in keys
        if found[3] or not sheet or "!" in found[1] or name_key(found[1]) == name_key(sheet)
    ]


def scoped(setting: Mapping[str, str], file: str, sheet: str) -> dict[str, str]:
    """The entries in force on a sheet: «место!имя» overrides a bare «имя»."""
    found = {key: value for key, value in setting.items() if "!" not in key.rstrip("!")}
    for wanted in reversed(place_keys(file, sheet)):
        for key, value in setting.items():
            place, _, name = key.rpartition("!")
            if name and name_key(place) == wanted:
                found[name] = value
    return found
