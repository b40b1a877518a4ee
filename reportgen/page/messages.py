"""Turns errors into messages for the page."""

import os
import traceback

from reportgen.problems import BuildError, InputError


class Refusal(Exception):
    """A request that cannot be met. The message is for the user."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status


def explain(error: BaseException) -> str:
    if isinstance(error, Refusal | InputError | BuildError):
        return str(error)
    if isinstance(error, OSError):
        return (
            f"Не удалось прочитать или записать файл ({error}). Закройте его в других программах, "
            "проверьте права и место на диске."
        )
    if os.environ.get("REPORTGEN_DEBUG"):
        traceback.print_exception(error)
    return (
        f"Внутренняя ошибка программы ({error!r}). Ваши файлы не изменены. "
        "Передайте это сообщение разработчикам."
    )
