import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from reportgen.running.background import Helper

ROOT = Path(__file__).parent.parent


@pytest.fixture(autouse=True)
def two_processes(monkeypatch):
    monkeypatch.setenv("REPORTGEN_PROCESSES", "2")


def wait_for(path):
    for _ in range(3000):
        if path.exists():
            return
        time.sleep(0.02)
    raise TimeoutError(path)


def work_for_ever(folder):
    try:
        (folder / "begun").touch()
        while True:
            time.sleep(0.01)
    finally:
        (folder / "tidied").touch()


@pytest.mark.parametrize("worth_it", [True, False])
def test_the_result_comes_from_another_process_only_when_worth_it(worth_it):
    with Helper(worth_it) as helper:
        assert (helper.submit(os.getpid).result() != os.getpid()) == worth_it


def test_what_the_helper_cannot_do_is_done_by_the_caller():
    with Helper() as helper:
        with pytest.raises(ValueError, match="не число"):
            helper.submit(int, "не число").result()
        assert helper.submit(lambda: os.getpid()).result() == os.getpid()
        assert helper.submit(print, "не в канал").result() is None
        assert helper.submit(os.getpid).result() != os.getpid()
        helper.submit(os._exit, 1)
        assert helper.submit(os.getpid).result() == os.getpid()


def test_a_call_can_be_withdrawn_until_it_begins_and_leaving_stops_the_rest(tmp_path):
    with Helper() as helper:
        endless, waiting = helper.submit(work_for_ever, tmp_path), helper.submit(os.getpid)
        wait_for(tmp_path / "begun")
        assert (endless.withdraw(), waiting.withdraw()) == (False, True)
        assert waiting.result() == os.getpid()
    assert (tmp_path / "tidied").exists()
    assert not helper.folder.exists()


def test_the_helper_ends_when_its_caller_is_killed(tmp_path):
    script = (
        "import pathlib, sys\n"
        "from reportgen.running.background import Helper\n"
        "from tests.test_background import work_for_ever\n"
        "with Helper() as helper:\n"
        "    helper.submit(work_for_ever, pathlib.Path(sys.argv[1])).result()\n"
    )
    temporary = dict.fromkeys(("TMPDIR", "TEMP"), str(tmp_path))
    caller = subprocess.Popen(
        [sys.executable, "-c", script, tmp_path], cwd=ROOT, env=os.environ | temporary
    )
    wait_for(tmp_path / "begun")
    caller.kill()
    caller.wait()
    wait_for(tmp_path / "tidied")
    assert (tmp_path / "tidied").exists()
