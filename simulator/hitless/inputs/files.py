"""Bytes and text from files, folders and archives, compressed or not, without unpacking anything."""

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from hitless.model.errors import InputError

MAX_FILE_BYTES = 2**30
"""The most that one file may hold once it is decompressed."""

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


class Document(NamedTuple):
    """One file's content, and the name that messages call it by."""

    name: str
    data: bytes

    @property
    def text(self) -> str:
        """Decoded by its byte-order mark, else as UTF-8, else as Windows-1252; with plain line ends."""
        encoding = next((name for mark, name in _MARKS.items() if self.data.startswith(mark)), "utf-8-sig")
        try:
            text = self.data.decode(encoding)
        except UnicodeDecodeError:
            text = self.data.decode("cp1252", errors="replace")
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


@contextmanager
def _reading(name: object) -> Iterator[None]:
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
    ) as error:
        raise InputError(f"{name}: the archive is cut off or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror or error})") from None


def _decompressed(stream: IO[bytes]) -> IO[bytes]:
    head = stream.read(6)
    stream.seek(0)
    opener = next((found for magic, found in _DECOMPRESSORS.items() if head.startswith(magic)), None)
    return stream if opener is None else opener(stream)


def _document(name: str, stream: IO[bytes]) -> Document:
    data = io.BytesIO()
    while block := stream.read(2**22):
        if data.write(block) and data.tell() > MAX_FILE_BYTES:
            raise InputError(f"{name}: expands past the limit of {MAX_FILE_BYTES // 2**20} MiB for one file")
    return Document(name, data.getvalue())


def read_document(path: Path) -> Document:
    with _reading(path), path.open("rb") as file:
        return _document(str(path), _decompressed(file))


def read_text(path: Path) -> str:
    return read_document(path).text


def _wanted(name: str) -> bool:
    """Leave out what operating systems and publishers put beside the data."""
    parts = PurePosixPath(name).parts
    hidden = any(part.startswith((".", "__MACOSX")) and part != ".." for part in parts)
    return not hidden and not parts[-1].casefold().startswith(("readme", "licen", "thumbs.db"))


def _files(folder: Path) -> list[Path]:
    return [p for p in sorted(folder.rglob("*")) if p.is_file() and _wanted(p.relative_to(folder).as_posix())]


def documents(path: Path) -> Iterator[Document]:
    """The file at `path`, or each file of that folder or archive, one at a time."""
    if path.is_dir():
        yield from map(read_document, _files(path))
        return
    with _reading(path), path.open("rb") as file:
        stream = _decompressed(file)
        head = stream.read(512)
        stream.seek(0)
        if head.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(stream) as zipped:
                for entry in zipped.infolist():
                    if not entry.is_dir() and _wanted(entry.filename):
                        yield _document(f"{path}:{entry.filename}", zipped.open(entry))
        elif head[257:262] == b"ustar":
            with tarfile.open(fileobj=stream, mode="r:") as tar:
                for member in tar:
                    if member.isfile() and _wanted(member.name) and (content := tar.extractfile(member)):
                        yield _document(f"{path}:{member.name}", content)
            stream.read(2**20)  # Reaches the compression's own checksum.
        else:
            yield _document(str(path), stream)


def checksum(path: Path) -> str:
    """The SHA-256 of a file, or of a folder's names and contents."""
    if path.is_dir():
        listing = "".join(f"{p.relative_to(path).as_posix()} {checksum(p)}\n" for p in _files(path))
        return hashlib.sha256(listing.encode()).hexdigest()
    with _reading(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
