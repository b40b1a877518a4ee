"""The order in which people expect names: «ТК-2» before «ТК-10»."""

import re

_DIGITS = re.compile(r"[0-9]+")


def natural_key(name: str) -> str:
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), name.casefold()) + " " + name
