"""Names of counters and bookmarks that no other chapter of the scheme's volume has."""

from dataclasses import dataclass
from zlib import crc32

from reportgen.document.tree import Document


@dataclass(frozen=True)
class Names:
    """`stamp` is a number of nine figures, the same whenever the same document is written."""

    stamp: int

    @classmethod
    def of(cls, document: Document) -> "Names":
        identity = sorted(document.fields.items()), sorted(document.numbers.items())
        return cls(100_000_000 + crc32(ascii(identity).encode()) % 800_000_000)

    @property
    def whole(self) -> str:
        """The bookmark around the text: the contents look no further."""
        return f"Chapter{self.stamp}"

    def bookmark(self, kind: str, serial: int) -> str:
        return f"_{kind}{self.stamp + serial}"

    def counter(self, word: str) -> str:
        """Under plain «Таблица», our tables would be counted among the volume's."""
        return f"{word}_{self.stamp}"
