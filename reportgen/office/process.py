"""Runs an office program without a window and with a time limit."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

_POLL_SECONDS = 0.05
_MOST_QUOTED = 500
# PROCESS_SET_QUOTA | PROCESS_TERMINATE
_MAY_JOIN_JOB = 0x0101


class _Handle(ctypes.c_void_p):
    """A Windows handle. ctypes passes a subclass on as a pointer, and never as a 32-bit int."""


class OfficeError(Exception):
    """The conversion failed; the message says how, in Russian."""


def run(
    command: Sequence[str | Path],
    seconds: float,
    variables: Mapping[str, str],
    meanings: Mapping[int, str] | None = None,
) -> None:
    """Run a command, and raise OfficeError on a timeout or a failure. `variables` are added to its
    environment, and `meanings` explain its exit codes.
    """
    # Log to a file, since a program that the command leaves running would hold a pipe open.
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
        with _killed_if_left_running(process):
            code = _wait(process, seconds)
        if code:
            log.seek(0)
            said = _readable(log.read())
            meaning = (meanings or {}).get(code, f"код завершения {code}")
            raise OfficeError(f"{meaning} ({said})" if said else meaning)


def _wait(process: subprocess.Popen, seconds: float) -> int:
    """Polls for the exit code, so that «Отменить» is noticed. On Windows `Popen.wait` cannot be
    interrupted, and with a short timeout an interrupt makes Python 3.11 wait without limit."""
    deadline = time.monotonic() + seconds
    while (code := process.poll()) is None:
        if time.monotonic() > deadline:
            raise OfficeError(f"нет ответа за {seconds:.0f} с")
        time.sleep(_POLL_SECONDS)
    return code


def _readable(output: bytes) -> str:
    """The start of a program's output, where it names the cause, as one line. Our scripts write
    UTF-8, and PowerShell's own messages come in the Russian console's code page."""
    try:
        text = output.decode()
    except UnicodeDecodeError:
        text = output.decode("cp866")
    return textwrap.shorten(text, _MOST_QUOTED, placeholder="…").rstrip(".")


@contextmanager
def _killed_if_left_running(process: subprocess.Popen) -> Iterator[None]:
    """Kills the process together with its children, since `soffice` is only a launcher.

    On Windows they are held in a job object, which needs no `taskkill`; elsewhere they form a
    process group.
    """
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = _Handle
        job = kernel.CreateJobObjectW(None, None)
        member = kernel.OpenProcess(_MAY_JOIN_JOB, False, process.pid)
        kernel.AssignProcessToJobObject(job, member)
        kernel.CloseHandle(member)
    try:
        yield
    finally:
        if process.poll() is None:
            if sys.platform == "win32":
                kernel.TerminateJobObject(job, 1)
            else:
                with suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
        if sys.platform == "win32":
            kernel.CloseHandle(job)
