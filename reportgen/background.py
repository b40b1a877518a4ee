"""Runs one function on another core.

A fresh interpreter rather than multiprocessing, which on Windows would run a user's script again.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


@contextmanager
def meanwhile(
    function: Callable[..., T], *arguments: Any, worth_it: bool
) -> Iterator[Callable[[], T]]:
    """Start the call, and yield what waits for its result. Leaving the block stops it.

    A call not worth a process is made when it is waited for. So is one that failed in its process,
    which raises its error here.
    """
    if not worth_it or (os.cpu_count() or 1) < 2:
        yield lambda: function(*arguments)
        return
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder, "job")
        job.write_bytes(pickle.dumps((function, arguments)))
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(job)],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        try:
            yield lambda: function(*arguments) if process.wait() else pickle.loads(job.read_bytes())
        finally:
            process.kill()
            process.wait()


def _serve(job: Path) -> None:
    function, arguments = pickle.loads(job.read_bytes())
    job.write_bytes(pickle.dumps(function(*arguments)))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
