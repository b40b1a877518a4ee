"""Placeholders that reserve room in WeasyPrint's layout for what we draw ourselves.

A slot is a dummy picture, identified by its width in pixels. The written page shows where it
landed, and our drawing replaces it there, so the reading order is kept.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import Any, Generic, TypeVar

import pydyf
from PIL import Image

from reportgen.writers.pdf import objects
from reportgen.writers.pdf.renderer import SCHEME

T = TypeVar("T")
# No real picture is grey, a pixel high and this wide.
_FIRST_WIDTH = 1_001
_COMMANDS = re.compile(rb"(?<!\S)(?:(q)|(Q)|((?:[-.\d]+\s+){6})cm|/(\S+)\s+Do)(?!\S)")


@dataclass(frozen=True)
class Box:
    """A rectangle, in points from the page's lower left corner."""

    left: float = 0
    bottom: float = 0
    width: float = 1
    height: float = 1

    @property
    def top(self) -> float:
        return self.bottom + self.height


@dataclass(frozen=True)
class Spot(Generic[T]):
    """A slot on a page; `span` is the place of its command in the page's content."""

    owner: T
    box: Box
    span: tuple[int, int]


class Page(Generic[T]):
    def __init__(self, pdf: pydyf.PDF, entries: Any, owners: dict[str, T]) -> None:
        self._pdf, self._entries = pdf, entries
        commands = objects.resolve(pdf, entries["Contents"]).stream
        self.content = b"\n".join(map(_as_bytes, commands))
        self.spots = [
            Spot(owners[name], box, span)
            for name, box, span in _pictures(self.content)
            if name in owners
        ]

    def link_around(self, box: Box) -> Box:
        """The area of the link in which a slot lies, or the slot itself if there is none."""
        for link in self._entries.get("Annots", ()):
            x, y, to_x, to_y = objects.resolve(self._pdf, link)["Rect"]
            if min(y, to_y) <= box.bottom < max(y, to_y):
                return Box(x, min(y, to_y), to_x - x, abs(to_y - y))
        return box

    def fill(self, paint: Callable[[Spot[T]], str | None]) -> None:
        """Replace each slot with the commands that `paint` returns, in the page's coordinates. None
        keeps the slot's picture.
        """
        pieces, position = [], 0
        for spot in self.spots:
            if (commands := paint(spot)) is None:
                continue
            pieces.append(self.content[position : spot.span[0]])
            position, box = spot.span[1], spot.box
            if commands:
                scale = f"{1 / box.width:.10f} 0 0 {1 / box.height:.10f} 0 0 cm"
                shift = f"1 0 0 1 {-box.left:.3f} {-box.bottom:.3f} cm"
                pieces.append(f"q {scale} {shift} 0 g\n{commands}\nQ".encode())
        content = objects.packed(b"".join([*pieces, self.content[position:]]))
        objects.replace(self._pdf, self._entries["Contents"], content)


class Slots(Generic[T]):
    """Creates the dummy pictures, adding them to the renderer's `pictures`, and finds them in the
    PDF."""

    def __init__(self, pictures: dict[str, bytes]) -> None:
        self._pictures = pictures
        self._owners: dict[int, T] = {}

    def address(self, owner: T) -> str:
        width = _FIRST_WIDTH + len(self._pictures)
        self._owners[width], url, png = owner, f"{SCHEME}{width}.png", BytesIO()
        Image.new("L", (width, 1)).save(png, "PNG")
        self._pictures[url] = png.getvalue()
        return url

    def swap(self, pdf: pydyf.PDF, picture: Callable[[T], pydyf.Stream | None]) -> None:
        """Replaces each dummy picture by the one that `picture` returns for its owner, or removes
        it if that is None."""
        dropped = set()
        for value in pdf.objects:
            if (owner := self._owner(value)) is not None:
                if (real := picture(owner)) is None:
                    dropped.add(value.reference)
                objects.replace(pdf, value.reference, real or pydyf.Dictionary())
        for pictures in objects.resources(pdf, "XObject"):
            for name in [name for name, reference in pictures.items() if reference in dropped]:
                del pictures[name]

    def pages(self, pdf: pydyf.PDF) -> Iterator[Page[T]]:
        owners = {
            name: owner
            for pictures in objects.resources(pdf, "XObject")
            for name, reference in pictures.items()
            if (owner := self._owner(objects.resolve(pdf, reference))) is not None
        }
        return (Page(pdf, entries, owners) for entries in objects.pages(pdf))

    def _owner(self, value: Any) -> T | None:
        entries = value.extra if isinstance(value, pydyf.Stream) else {}
        is_strip = entries.get("Height") == 1 and entries.get("ColorSpace") == "/DeviceGray"
        return self._owners.get(entries["Width"]) if is_strip else None


def _as_bytes(command: Any) -> bytes:
    if isinstance(command, bytes):
        return command
    return command.data if isinstance(command, pydyf.Object) else str(command).encode()


def _pictures(content: bytes) -> Iterator[tuple[str, Box, tuple[int, int]]]:
    """The name, box and command position of each picture on a page, found by following the page's
    scaling and shifts."""
    box, saved = Box(), []
    for command in _COMMANDS.finditer(content):
        save, restore, matrix, name = command.groups()
        if save:
            saved.append(box)
        elif restore:
            box = saved.pop()
        elif matrix:
            x_scale, _, _, y_scale, x, y = map(float, matrix.split())
            corner = box.left + x * box.width, box.bottom + y * box.height
            box = Box(*corner, box.width * x_scale, box.height * y_scale)
        else:
            yield name.decode(), box, command.span()
