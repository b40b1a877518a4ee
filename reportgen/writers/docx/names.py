"""Unique names for counters and bookmarks, so that the chapter can be pasted into a larger
volume."""

from dataclasses import dataclass
from zlib import crc32

from reportgen.document.tree import Document


@dataclass(frozen=True)
class Names:
    """Names built from `stamp`, a nine-digit number that is always the same for one document."""

    stamp: int

    @classmethod
    def of(cls, document: Document) -> "Names":
        identity = sorted(document.fields.items()), sorted(document.numbers.items())
        return cls(100_000_000 + crc32(ascii(identity).encode()) % 800_000_000)

    @property
    def whole(self) -> str:
        """The name of the bookmark around the whole text, to which the contents are limited."""
        return f"Chapter{self.stamp}"

    def bookmark(self, kind: str, serial: int) -> str:
        return f"_{kind}{self.stamp + serial}"

    def counter(self, word: str) -> str:
        """The name of this file's caption counter. With plain «Таблица», Word would number our
        tables together with those of the volume."""
        return f"{word}_{self.stamp}"
