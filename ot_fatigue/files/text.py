"""Text files in the encodings in which people save them."""

import codecs
from pathlib import Path

from ot_fatigue.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_start(path: Path, size: int) -> bytes:
    """The file's first bytes."""
    try:
        with path.open("rb") as file:
            return file.read(size)
    except FileNotFoundError:
        raise InputError("there is no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it ({getattr(error, 'strerror', error)}). Check the path.") from None


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's contents, refusing more than `limit` bytes."""
    content = read_start(path, limit + 1)
    if len(content) > limit:
        raise InputError(f"the file is larger than the limit of {limit / 1e6:,.0f} MB. Split it.")
    return content


def unicode_encoding(head: bytes) -> str | None:
    """The Unicode encoding of a file that starts with these bytes, or None if they are in none."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of every digit and Latin letter.
    even, odd = head[0:4000:2].count(0), head[1:4000:2].count(0)
    if max(even, odd) > len(head[:4000]) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)  # The last character may be cut short.
    except UnicodeDecodeError:
        return None
    return "utf-8"


def decode(content: bytes, encoding: str, fix: str = "Save the file as UTF-8.") -> str:
    """The text, with every kind of line end as a newline."""
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(f"line {line}: this is not {encoding.upper()} text. {fix}") from None
    except LookupError:
        raise InputError(f'there is no encoding "{encoding}". Give one such as "utf-8" or "cp1252".') from None
    if "\0" in text:
        raise InputError(f"this is not a text file. {fix}")
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_text(path: Path, limit: int) -> str:
    """A file in any Unicode encoding."""
    content = read_bytes(path, limit)
    return decode(content, unicode_encoding(content) or "utf-8")
