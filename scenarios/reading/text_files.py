"""Text from a file, however it was saved."""

import codecs
from pathlib import Path

from ...fmu_src.errors import InputError

MAX_BYTES = 1 << 30


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device has no size to ask for.
            data = b"" if (large := path.stat().st_size > MAX_BYTES) else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    if large or len(data) > MAX_BYTES:
        raise InputError(f"{path}: larger than {MAX_BYTES >> 30} GiB, which is the limit; split it")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text with plain line ends. Bytes that are not Unicode are read as Windows-1252, unless `encoding` is given.

    Raises LookupError or UnicodeError if they do not fit `encoding`.
    """
    found = "utf-8"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        found = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        found = "utf-16"
    elif 0 in data[:2]:
        found = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or found)
    except UnicodeDecodeError:
        if encoding:
            raise
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_text(path: Path) -> str:
    return decode(read_bytes(path))
