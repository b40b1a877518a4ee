"""A helper process that takes calls off this one's core.

A fresh interpreter rather than multiprocessing, which on Windows would run a user's script again.

loky avoids that too, but a trial of version 3.7.0 on Linux showed three things that a build cannot
accept. It stops a busy worker by killing it, so no `finally` block runs to close a hidden Word.
Its worker was still running 15 s after the caller had been killed. And the next two queued calls
cannot be withdrawn, which is how `production.py` shares the figures between two processes.
"""

import _thread
import gc
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, Generic, Self, TypeVar

from reportgen.common.collector import ALLOCATIONS_BETWEEN_RUNS

T = TypeVar("T")
# Seconds that an interrupted call has to tidy up, as by closing an office suite.
GRACE_SECONDS = 8
# Windows delivers Ctrl+C only to a wait that has a limit.
_WAIT = 0.2
_LENGTH_BYTES = 8


def processes_allowed() -> int:
    """The number of cores, unless REPORTGEN_PROCESSES states another. With 1 no helper starts."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    stated = os.environ.get("REPORTGEN_PROCESSES", "")
    return int(stated) if stated.isdecimal() else cores or 1


class Job(Generic[T]):
    """A call handed to a helper. If the helper fails to make it, for any reason, `result` makes
    it in this process, so any error is raised here with its own traceback."""

    def __init__(self, call: Callable[[], T], answer: Future[bytes] | None) -> None:
        self._call, self._answer = call, answer

    def withdraw(self) -> bool:
        """Cancels the call unless the helper has begun it. Returns whether it was cancelled."""
        return self._answer is None or self._answer.cancel()

    def is_done(self) -> bool:
        """Whether the helper's answer is in."""
        answer = self._answer
        return bool(answer and answer.done() and not answer.cancelled() and answer.result())

    def claim(self) -> T:
        """The result. A call that the helper has not begun is made in this process instead."""
        self.withdraw()
        return self.result()

    def result(self) -> T:
        while self._answer and not self._answer.cancelled():
            with suppress(TimeoutError):
                if not (answer := self._answer.result(_WAIT)):
                    break
                return pickle.loads(answer)
        return self._call()


class Helper:
    """Makes calls one at a time, in order. Leaving its block stops it, whatever it is doing.

    `folder` is its temporary folder, or None if there is no process.
    """

    def __init__(self, worth_it: bool = True) -> None:
        self.folder: Path | None = None
        self._worth_it = worth_it and processes_allowed() > 1
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        if self._worth_it:
            with suppress(OSError):
                self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def submit(self, function: Callable[..., T], *arguments: Any) -> Job[T]:
        call = partial(function, *arguments)
        return Job(call, self._queue.submit(self._exchange, call) if self.folder else None)

    def _start(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True)
        folder = self._cleanup.enter_context(scratch)
        settings = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), folder) | {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "OPENBLAS_NUM_THREADS": "1",
        }
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | settings,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._queue = ThreadPoolExecutor(1)
        self._cleanup.callback(self._stop)
        self.folder = Path(folder)

    def _exchange(self, call: Callable[[], object]) -> bytes:
        """Sends a call and returns its pickled result. The answer is empty if the call cannot be
        pickled, if it raises, or if the helper has died."""
        assert self._process.stdin and self._process.stdout
        try:
            _send(self._process.stdin, pickle.dumps(call, pickle.HIGHEST_PROTOCOL))
            return _receive(self._process.stdout) or b""
        except Exception:
            return b""

    def _stop(self) -> None:
        assert self._process.stdin and self._process.stdout
        self._queue.shutdown(wait=False, cancel_futures=True)
        try:
            with suppress(OSError):
                self._process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(GRACE_SECONDS + 1)
        finally:
            self._process.kill()
            self._process.wait()
        self._queue.shutdown()
        self._process.stdout.close()


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes | None:
    """Reads one message; None once the other end has closed the pipe."""
    header = pipe.read(_LENGTH_BYTES)
    length = int.from_bytes(header)
    message = pipe.read(length)
    return message if len(header) == _LENGTH_BYTES and len(message) == length else None


def _take_over(descriptor: int, mode: str) -> IO[bytes]:
    """Moves a standard stream to a private descriptor and points the original at the null device.

    Otherwise a library could print into the pipe. On Windows, importing a library also hangs while
    another thread is reading the standard input.
    """
    pipe = os.fdopen(os.dup(descriptor), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return pipe


def _listen(pipe: IO[bytes], calls: SimpleQueue[bytes | None]) -> None:
    """Queues incoming calls. When the caller finishes or is killed, the pipe closes; this then
    interrupts the running call, and ends the process if that does not stop in time."""
    while (call := _receive(pipe)) is not None:
        calls.put(call)
        del call  # It may be a hundred megabytes.
    calls.put(None)
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()
    time.sleep(GRACE_SECONDS)
    os._exit(1)


def interrupt_once(*_: object) -> None:
    """A SIGINT handler that raises KeyboardInterrupt only the first time. Ctrl+C reaches both
    processes, and a second interruption would cut the clean-up short."""
    signal.signal(signal.SIGINT, lambda *_: None)
    raise KeyboardInterrupt


def _serve() -> None:
    # Never restored, since that would start a long collection just before the process ends.
    gc.set_threshold(ALLOCATIONS_BETWEEN_RUNS)
    signal.signal(signal.SIGINT, interrupt_once)
    calls: SimpleQueue[bytes | None] = SimpleQueue()
    requests, answers = _take_over(0, "rb"), _take_over(1, "wb")
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while (call := calls.get()) is not None:
        try:
            function = pickle.loads(call)
            del call
            answer = pickle.dumps(function())
            del function
        except Exception:
            answer = b""
        _send(answers, answer)


if __name__ == "__main__":
    try:
        _serve()
    finally:
        # Freeing millions of objects one by one would keep the caller waiting.
        os._exit(0)
