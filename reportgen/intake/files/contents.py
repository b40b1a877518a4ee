"""The bytes of a file, or of an archive's member, within the size limit."""

from reportgen.intake.files import grid
from reportgen.intake.files.archive import InputFile, Member
from reportgen.intake.files.grid import SHRINK, past_limit, unreadable


def read_bytes(path: InputFile) -> bytes:
    try:
        size = path.size if isinstance(path, Member) else path.stat().st_size
        if size > grid.MAX_FILE_BYTES:
            raise past_limit(path.name, "Файл больше 100 МБ.", SHRINK)
        return path.read_bytes()
    except OSError:
        advice = "Закройте его в других программах и проверьте права доступа."
        raise unreadable(path.name, "Не удалось открыть файл.", advice) from None
