"""Bytes and text from files, folders and archives, compressed or not, without unpacking anything."""

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

import platformdirs

from hitless.model.errors import InputError

MAX_FILE_BYTES = 2**30
"""The most that one file may hold once it is decompressed."""
MAX_ARCHIVE_BYTES = 8 * 2**30

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_AS_WINDOWS = "hitless-cp1252"
"""Reads each byte that is not UTF-8 as Windows-1252, which also suits files pasted together from both."""


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


class Document(NamedTuple):
    """One file's content, and the name that messages call it by."""

    name: str
    data: bytes
    encoding: str | None = None
    """The user's word on a file that is not Unicode."""

    @property
    def head(self) -> str:
        """The first few thousand characters, to recognise the format by."""
        return self._replace(data=self.data[:8000])._decoded("ignore").lstrip()

    @property
    def text(self) -> str:
        return self._decoded("strict")

    def _decoded(self, errors: str) -> str:
        """By the byte-order mark, else as UTF-8, else as declared, else as Windows-1252; with plain line ends."""
        data = self.data
        unicode = next(
            (name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig"
        )
        if unicode == "utf-8-sig" and data[:8].count(0) >= 3 and any(data[:2]):
            unicode = "utf-16-le" if data[0] else "utf-16-be"
        try:
            text = data.decode(unicode, errors)
        except UnicodeDecodeError:
            declared = re.match(
                rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", data, re.IGNORECASE
            )
            encoding = self.encoding or (declared[1].decode() if declared else "")
            try:
                text = (
                    data.decode(encoding, "replace")
                    if encoding
                    else data.decode(unicode, _AS_WINDOWS)
                )
            except LookupError:
                raise InputError(f"{self.name}: unknown encoding {encoding!r}") from None
        text = text.lstrip("\ufeff").rstrip("\x1a")
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def cache_folder(kind: str) -> Path:
    return Path(os.environ.get("HITLESS_CACHE") or platformdirs.user_cache_dir("hitless"), kind)


@contextmanager
def reading(name: object) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{name}: no such file or folder") from None
    except (
        EOFError,
        zlib.error,
        lzma.LZMAError,
        gzip.BadGzipFile,
        tarfile.TarError,
        zipfile.BadZipFile,
        NotImplementedError,
    ) as error:
        raise InputError(f"{name}: the archive is cut off or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror or error})") from None


def _decompressed(stream: IO[bytes]) -> IO[bytes]:
    head = stream.read(6)
    stream.seek(0)
    opener = next(
        (found for magic, found in _DECOMPRESSORS.items() if head.startswith(magic)), None
    )
    return stream if opener is None else opener(stream)


def _check_size(name: str, size: int, total: int = 0) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{name}: expands past the limit of {MAX_FILE_BYTES // 2**20} MiB for one file"
        )
    if total > MAX_ARCHIVE_BYTES:
        raise InputError(
            f"{name}: expands past the limit of {MAX_ARCHIVE_BYTES // 2**20} MiB for one archive"
        )


def _member(name: str, content: bytes) -> Document:
    compressed = content.startswith(tuple(_DECOMPRESSORS))
    return (
        _document(name, _decompressed(io.BytesIO(content)))
        if compressed
        else Document(name, content)
    )


def _document(name: str, stream: IO[bytes]) -> Document:
    data = io.BytesIO()
    while block := stream.read(2**22):
        if data.write(block) and data.tell() > MAX_FILE_BYTES:
            _check_size(name, data.tell())
    return Document(name, data.getvalue())


def read_document(path: Path) -> Document:
    with reading(path), path.open("rb") as file:
        return _document(str(path), _decompressed(file))


def read_text(path: Path) -> str:
    return read_document(path).text


def _wanted(name: str) -> bool:
    """Leave out what operating systems and publishers put beside the data."""
    parts = PurePosixPath(name).parts
    hidden = any(part.startswith((".", "__MACOSX")) and part != ".." for part in parts)
    return not hidden and not parts[-1].casefold().startswith(
        ("readme", "licen", "thumbs.db", "desktop.ini", "~$")
    )


def _files(folder: Path) -> list[Path]:
    return [
        p
        for p in sorted(folder.rglob("*"))
        if p.is_file() and _wanted(p.relative_to(folder).as_posix())
    ]


def documents(path: Path, encoding: str | None = None) -> Iterator[Document]:
    """The file at `path`, or each file of that folder or archive, one at a time."""
    found = map(read_document, _files(path)) if path.is_dir() else _unpacked(path)
    return (document._replace(encoding=encoding) for document in found)


def _unpacked(path: Path) -> Iterator[Document]:
    with reading(path), path.open("rb") as file:
        stream = _decompressed(file)
        head = stream.read(512)
        stream.seek(0)
        if head.startswith(b"PK\x03\x04"):
            yield from _zipped(str(path), stream)
        elif head[257:262] == b"ustar":
            with tarfile.open(fileobj=stream, mode="r:") as tar:
                while member := tar.next():
                    _check_size(f"{path}:{member.name}", member.size, member.offset + member.size)
                    if (
                        member.isfile()
                        and _wanted(member.name)
                        and (content := tar.extractfile(member))
                    ):
                        yield _member(f"{path}:{member.name}", content.read())
                    tar.members.clear()  # type: ignore[attr-defined]
            if not stream.read(2**20):  # This also reaches the compression's own checksum.
                raise EOFError("its end mark is missing")
        else:
            yield _document(str(path), stream)


def _zipped(name: str, stream: IO[bytes]) -> Iterator[Document]:
    with zipfile.ZipFile(stream) as zipped:
        entries = [entry for entry in zipped.infolist() if not entry.is_dir()]
        total = sum(entry.file_size for entry in entries)
        for entry in entries:
            _check_size(f"{name}:{entry.filename}", entry.file_size, total)
            if entry.flag_bits & 1:
                raise InputError(f"{name}:{entry.filename}: is protected by a password")
        names = zipped.namelist()
        if "[Content_Types].xml" in names or all(entry.endswith(".npy") for entry in names):
            _check_size(name, total)  # A workbook or a NumPy archive is one document.
            stream.seek(0)
            yield _document(name, stream)
            return
        for entry in entries:
            if _wanted(entry.filename):
                yield _member(f"{name}:{entry.filename}", zipped.read(entry))


def checksum(path: Path) -> str:
    """The SHA-256 of a file, or of a folder's names and contents."""
    if path.is_dir():
        listing = "".join(f"{p.relative_to(path).as_posix()} {checksum(p)}\n" for p in _files(path))
        return hashlib.sha256(listing.encode()).hexdigest()
    with reading(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
