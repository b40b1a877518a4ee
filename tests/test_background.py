import os
import time

import pytest

from reportgen.background import meanwhile


@pytest.mark.skipif(os.cpu_count() < 2, reason="needs a second core")
@pytest.mark.parametrize("worth_it", [True, False])
def test_the_result_comes_from_another_process_only_when_worth_it(worth_it):
    with meanwhile(os.getpid, worth_it=worth_it) as result:
        assert (result() != os.getpid()) == worth_it


def test_an_error_is_raised_in_the_caller():
    with meanwhile(int, "не число", worth_it=True) as result, pytest.raises(ValueError):
        result()


def sleep_then_touch(path):
    time.sleep(60)
    path.touch()


def test_leaving_the_block_stops_the_work(tmp_path):
    with meanwhile(sleep_then_touch, tmp_path / "late", worth_it=True):
        pass
    assert not (tmp_path / "late").exists()
