"""Python in a process of its own."""

import subprocess
import sys


def run_python(*arguments, **options):
    """What it printed. It inherits no stream: on Windows, pytest's capture can leave those dead."""
    done = subprocess.run(
        [sys.executable, *arguments], stdin=subprocess.DEVNULL, capture_output=True, **options
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout
