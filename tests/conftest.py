import gc
import os
import shutil
import sys

import pytest

# Tests share the cores among themselves, and their patches reach no other process.
os.environ["REPORTGEN_PROCESSES"] = "1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# With the default of 700, rescanning the libraries and the cached results takes a tenth of the run.
gc.set_threshold(100_000)

_STD_INPUT_HANDLE = -10


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture
def firm(tmp_path_factory):
    """An empty folder for a firm's templates. Compiled templates are cached by path and text, so
    every test gets the same path."""
    folder = tmp_path_factory.getbasetemp() / "firm"
    folder.mkdir()
    yield folder
    shutil.rmtree(folder)


def _renew_standard_handles():
    """pytest's capture closes the handles that children inherit, at every phase of a test.
    Under Wine nothing renews them, and a child dies if one has been reused for a folder."""
    import ctypes
    import msvcrt

    for descriptor in range(3):
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        ctypes.windll.kernel32.SetStdHandle(_STD_INPUT_HANDLE - descriptor, handle)


if sys.platform == "win32":
    # The programs that tests start must meet the real code page.
    if "PYTEST_XDIST_WORKER" in os.environ:
        os.environ.pop("PYTHONIOENCODING", None)

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_setupnodes():
        """A worker is sent its path in UTF-8, and would misread a Russian one in the code page."""
        os.environ["PYTHONIOENCODING"] = "utf-8"

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup():
        _renew_standard_handles()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_call():
        _renew_standard_handles()
