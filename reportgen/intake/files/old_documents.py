"""Documents in .doc, .rtf and .odt, which the office suite turns into .docx."""

import tempfile
from functools import lru_cache
from pathlib import Path

from reportgen.intake.files.grid import unreadable

_TIME_LIMIT, _TIME_PER_MB = 60, 20
_SAVE_IT = "Откройте его в Word, выберите «Файл – Сохранить как – Документ Word (*.docx)»."


def as_docx(file: str, data: bytes, suffix: str) -> bytes:
    converted = _converted(data, suffix)
    if isinstance(converted, str):
        raise unreadable(file, converted, _SAVE_IT)
    return converted


# A conversion that fails can take a minute, so its failure is remembered too.
@lru_cache(maxsize=4)
def _converted(data: bytes, suffix: str) -> bytes | str:
    """The .docx, or why there is none."""
    from reportgen.office import libreoffice, word
    from reportgen.office.process import OfficeError

    reason = f"Чтобы прочитать документ {suffix}, нужен Word или LibreOffice, а они не найдены."
    for suite in (word, libreoffice):
        if not (program := suite.find()):
            continue
        with tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True) as folder:
            (copy := Path(folder, f"document{suffix}")).write_bytes(data)
            seconds = _TIME_LIMIT + _TIME_PER_MB * len(data) / 1e6
            try:
                return suite.save_as_docx(program, copy, seconds).read_bytes()
            except OfficeError:
                reason = "Документ не открылся: он поврежден или защищен паролем."
    return reason
