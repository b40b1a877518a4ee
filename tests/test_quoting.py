import pytest

from reportgen.common.quoting import as_typed


@pytest.mark.parametrize(
    ("received", "typed"),
    [
        (["build", '.\\Мой город"'], ["build", ".\\Мой город\\"]),
        (['.\\Мой город" --formats json'], [".\\Мой город\\", "--formats", "json"]),
        (['.\\а б" -o .\\в', 'г"'], [".\\а б\\", "-o", ".\\в г\\"]),
        (["Мой город", "-o", 'D:\\а б"'], ["Мой город", "-o", "D:\\а б\\"]),
        (["Мой город\\", ""], ["Мой город\\", ""]),
    ],
)
def test_a_trailing_backslash_does_not_swallow_the_quote(received, typed):
    assert as_typed(received) == typed
