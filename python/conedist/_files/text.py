"""From the bytes of a text file to its text: packing and encoding."""

import codecs
import gzip
import io
import re
from pathlib import Path

from conedist._system.errors import FileError, parsing
from conedist._system.memory import require_memory

#: Reading takes three times the size of a plain table, and up to ten times that of another.
MAX_BYTES = 512 * 2**20

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat")

#: The bytes of an unknown code page.
UNDECODED = re.compile("[\udc80-\udcff]")

_MARKS = {  # UTF-32 comes first: its little-endian mark starts with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def plain_name(path: Path) -> Path:
    """Without the .gz of a gzipped table."""
    packed = path.suffix.lower() == ".gz" and path.with_suffix("").suffix.lower() in TEXT_SUFFIXES
    return path.with_suffix("") if packed else path


def _content(path: Path) -> bytes:
    """The bytes, unpacked if they are gzipped. Their number is checked before any is kept."""

    def require_room(size: int) -> None:
        if size > MAX_BYTES:
            raise FileError(path, f"a text table is limited to {MAX_BYTES >> 20} MB; use .npy")
        require_memory(4 * size, f"reading {path}", "use .npy")

    require_room(path.stat().st_size)
    data = path.read_bytes()
    if not data.startswith(b"\x1f\x8b"):
        return data
    with parsing(path, "a gzipped file"), gzip.open(io.BytesIO(data)) as file:
        while file.tell() <= MAX_BYTES and file.read(2**20):
            pass
        require_room(file.tell())
        file.seek(0)
        return file.read()


def decode(path: Path, encoding: str | None) -> str:
    """The text, with a line feed at the end of each line."""
    data = _content(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileError(path, "is a workbook or an archive, not text; save it as .xlsx or as CSV")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and 0 in data and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        # A code page cannot be recognised, but numbers are the same in all of them. Its bytes
        # are kept as surrogates, and refused only in the cells that are used.
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except LookupError:
        raise FileError(path, f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise FileError(
            path, f"is not {str(encoding).removesuffix('-sig')} text; check --encoding", line
        ) from None
    del data  # A long text is held twice at most.
    if "\0" in text:
        line = text[: text.index("\0")].count("\n") + 1
        raise FileError(path, "holds a zero byte, so it is damaged or is not text", line)
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS ended files with Ctrl-Z.
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    return text.replace("\r", "\n") if "\r" in text else text
