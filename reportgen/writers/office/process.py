"""Runs an office program out of sight, and for no longer than it is given."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path


class OfficeError(Exception):
    """The conversion failed; the message says how, in Russian."""


def run(command: Sequence[str | Path], seconds: float, variables: Mapping[str, str]) -> None:
    # Not a pipe: a program that the command leaves running would hold it open.
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            command,
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        try:
            code = process.wait(seconds)
        except subprocess.TimeoutExpired:
            raise OfficeError(f"нет ответа за {seconds:.0f} с") from None
        finally:
            if process.poll() is None:
                _stop(process)
        if code:
            log.seek(0)
            last_words = " ".join(log.read().decode(errors="replace").split())[-200:]
            raise OfficeError(f"код завершения {code}{last_words and f', {last_words}'}")


def _stop(process: subprocess.Popen) -> None:
    """With its children, since `soffice` is only a launcher."""
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
