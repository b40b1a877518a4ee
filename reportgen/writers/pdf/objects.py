"""Streams and pictures as objects of a PDF file."""

import struct
import zlib
from io import BytesIO
from typing import Any

import pydyf

# Higher levels take several times as long and save only a tenth of the size.
_COMPRESSION = 3
# In a PNG's header: 8 bits, RGB, not interlaced. Such pixels are packed just as a PDF packs them.
_PLAIN_RGB = bytes([8, 2, 0, 0, 0])


def add(pdf: pydyf.PDF, value: Any) -> bytes:
    """Adds an object to the file, and returns the reference to it."""
    pdf.add_object(value)
    return value.reference


def resolve(pdf: pydyf.PDF, value: Any) -> Any:
    """The object itself, whether `value` is it or refers to it."""
    return pdf.objects[int(value.split()[0])] if isinstance(value, bytes) else value


def pages(pdf: pydyf.PDF) -> list[Any]:
    return [pdf.objects[number] for number in pdf.pages["Kids"][::3]]


def pages_of_names(pdf: pydyf.PDF) -> dict[str, int]:
    """The page, from 1, of each named destination."""
    numbers = {page.reference: number for number, page in enumerate(pages(pdf), 1)}
    names = pdf.catalog.get("Names", {}).get("Dests", {}).get("Names", [])
    pairs = zip(names[::2], names[1::2], strict=True)
    return {name.string: numbers[destination[0]] for name, destination in pairs}


def resources(pdf: pydyf.PDF, kind: str) -> list[Any]:
    """The pages' dictionaries of fonts or of pictures; one that pages share is given once."""
    found = (resolve(pdf, resolve(pdf, page["Resources"])[kind]) for page in pages(pdf))
    return list({id(names): names for names in found}.values())


def replace(pdf: pydyf.PDF, reference: bytes, value: Any) -> None:
    value.number = resolve(pdf, reference).number
    pdf.objects[value.number] = value


def packed(data: bytes, **entries: object) -> pydyf.Stream:
    return pydyf.Stream([zlib.compress(data, _COMPRESSION)], {"Filter": "/FlateDecode", **entries})


def picture(png: bytes) -> pydyf.Stream:
    if png[24:29] != _PLAIN_RGB:
        png = _on_white(png)
    width, height = struct.unpack_from(">II", png, 16)
    pixels, position = [], 8
    while position < len(png):
        length, kind = struct.unpack_from(">I4s", png, position)
        if kind == b"IDAT":
            pixels.append(png[position + 8 : position + 8 + length])
        position += length + 12
    entries = {
        "Type": "/XObject",
        "Subtype": "/Image",
        "Width": width,
        "Height": height,
        "ColorSpace": "/DeviceRGB",
        "BitsPerComponent": 8,
        "Interpolate": "true",
        "Filter": "/FlateDecode",
        "DecodeParms": pydyf.Dictionary({"Predictor": 15, "Colors": 3, "Columns": width}),
    }
    return pydyf.Stream([b"".join(pixels)], entries)


def _on_white(png: bytes) -> bytes:
    from PIL import Image

    image = Image.open(BytesIO(png)).convert("RGBA")
    file = BytesIO()
    paper = Image.new("RGBA", image.size, "white")
    Image.alpha_composite(paper, image).convert("RGB").save(file, "PNG")
    return file.getvalue()
