"""Text from bytes: by the byte-order mark, else as UTF-8, else as declared, else Windows-1252."""

import codecs
import re

from hitless.model.errors import InputError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
"""UTF-32 comes first, because its little-endian mark begins with that of UTF-16."""
_DECLARED_CODE_PAGE = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", re.IGNORECASE)
"""An XML declaration of anything but Unicode: `<?xml version="1.0" encoding="ISO-8859-2"`."""
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
"""A word with a byte beyond ASCII."""
_QUOTED_WORDS = 3
_QUOTED_LETTERS = 30
_DOS_END_OF_FILE = "\x1a"
"""Ctrl-Z, which old programs append to a text."""
_AS_WINDOWS = "hitless-cp1252"
"""The name under which `_as_windows` handles decoding errors."""


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Read only the faulty bytes as Windows-1252, which suits files pasted together from both."""
    assert isinstance(error, UnicodeDecodeError)
    faulty = error.object[error.start : error.end]
    return faulty.decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def decode(data: bytes, name: str, code_page: str | None, errors: str = "strict") -> str:
    """The text of the file `name`, with plain line ends.

    `code_page` is the user's word on a file that is not Unicode. `errors` is as in `bytes.decode`,
    and applies to the first attempt, as Unicode.
    """
    try:
        text = data.decode(_unicode_form(data), errors)
    except UnicodeDecodeError:
        text = _decode_legacy(data, name, code_page)
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def guessed_words(data: bytes) -> list[str]:
    """The first few words that `decode` takes for Windows-1252, if no code page is given."""
    if data.isascii() or _DECLARED_CODE_PAGE.match(data) or _unicode_form(data) != "utf-8-sig":
        return []
    words: dict[str, None] = {}
    for found in _FOREIGN_WORD.finditer(data):
        word = found[0].decode("utf-8", _AS_WINDOWS)
        if word.encode() != found[0]:
            words[repr(word[:_QUOTED_LETTERS])] = None
        if len(words) == _QUOTED_WORDS:
            break
    return list(words)


def _unicode_form(data: bytes) -> str:
    """The codec to try first."""
    for mark, codec in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return codec
    # Without a mark, UTF-16 shows in the zero byte beside each Latin letter.
    if data[:8].count(0) >= 3 and any(data[:2]):
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8-sig"


def _decode_legacy(data: bytes, name: str, code_page: str | None) -> str:
    """Decode what is not valid Unicode. The user's code page beats the file's own."""
    if not code_page:
        declared = _DECLARED_CODE_PAGE.match(data)
        if not declared:
            return data.decode(_unicode_form(data), _AS_WINDOWS)
        code_page = declared[1].decode()
    try:
        return data.decode(code_page, "replace")
    except (LookupError, ValueError):
        raise InputError(f"{name}: unknown encoding {code_page!r}") from None
