r"""Undoes what Windows makes of a quoted path that ends in a backslash.

PowerShell completes a folder as ".\Мой город\". The backslash escapes the quote, and the argument
runs on into the next ones. No Windows path holds a quote, so one in an argument is always this.
"""

import os
import re
import subprocess
import sys
from collections.abc import Sequence


def typed_arguments() -> list[str]:
    return as_typed(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]


def as_typed(arguments: Sequence[str]) -> list[str]:
    """Puts the command line together again, and splits it with no backslash as an escape."""
    if not any('"' in argument for argument in arguments):
        return list(arguments)
    words = re.findall(r'(?:"[^"]*"?|[^\s"])+', subprocess.list2cmdline(arguments))
    return [word.replace('"', "") for word in words]
