"""Files and folders on disk: their content, compressed or not, and their checksums."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

import platformdirs

from hitless.inputs.decoding import decode, guessed_words
from hitless.inputs.foreign import refuse_foreign
from hitless.inputs.limits import MAX_FILE_BYTES, MEBIBYTE
from hitless.model.errors import InputError

ZIP_SIGNATURE = b"PK\x03\x04"
"""How a zip archive begins, and so also a workbook and an .npz file."""
OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
"""How an .xls file begins, and also an .xlsx file with a password."""
NPY_SIGNATURE = b"\x93NUMPY"
MATLAB_SIGNATURE = b"MATLAB 5.0 MAT-file"
"""How the files of MATLAB's versions 5 to 7 begin."""

_BINARY_FORMATS = (ZIP_SIGNATURE, OLD_EXCEL_SIGNATURE, NPY_SIGNATURE, MATLAB_SIGNATURE)
_BLOCK_BYTES = 4 * MEBIBYTE
"""How much is decompressed between two checks of the size."""
_HEAD_BYTES = 8000
"""How much of a file tells its format."""
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
"""What opens a stream that begins with each signature."""
_SIGNATURE_BYTES = max(map(len, _DECOMPRESSORS))
"""Enough to tell the compressions apart."""
_DAMAGE = (
    EOFError,
    zlib.error,
    lzma.LZMAError,
    gzip.BadGzipFile,
    tarfile.TarError,
    zipfile.BadZipFile,
    NotImplementedError,
    UnicodeDecodeError,
)
"""What the standard library raises for a broken archive."""
_HIDDEN = (".", "__MACOSX")
"""How the names of hidden files and folders begin."""
_NOT_DATA = ("readme", "licen", "thumbs.db", "desktop.ini", "~$")
"""How the names of notes, thumbnails and Excel's lock files begin, in lower case."""


class Document(NamedTuple):
    """One file's content, wherever it came from."""

    name: str
    """What messages call it: a path, or `archive:member`."""
    data: bytes
    """The content, decompressed."""
    encoding: str | None = None
    """The user's word on a file that is not Unicode."""

    @property
    def head(self) -> str:
        """The first few thousand characters, to recognise the format by."""
        return decode(self.data[:_HEAD_BYTES], self.name, self.encoding, "ignore").lstrip()

    @property
    def text(self) -> str:
        """The whole content with plain line ends, decoded anew at each use."""
        return decode(self.data, self.name, self.encoding)

    @property
    def encoding_warnings(self) -> list[str]:
        """A warning, without the file's name, if its text rests on a guess of the code page."""
        if self.encoding or self.data.startswith(_BINARY_FORMATS):
            return []
        words = guessed_words(self.data)
        if not words:
            return []
        return [
            f"text that is not Unicode is read as Windows-1252, which gives {', '.join(words)}; "
            "if that is garbled, name the code page with --encoding, such as cp1250"
        ]


def base_name(name: str) -> str:
    """A file's or an archive member's name without its folders."""
    return PurePosixPath(name.rpartition(":")[2].replace("\\", "/")).name


def cache_folder(kind: str) -> Path:
    """Where files of this kind are kept between runs. The folder may not exist yet."""
    root = os.environ.get("HITLESS_CACHE") or platformdirs.user_cache_dir("hitless")
    return Path(root, kind)


@contextmanager
def opened(path: Path) -> Iterator[io.BufferedReader]:
    """Open a file, and turn whatever goes wrong while it is read into an `InputError`."""
    try:
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError(f"{path}: no such file or folder") from None
    except _DAMAGE as error:
        raise InputError(f"{path}: the archive is cut off or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error})") from None


def is_compressed(content: bytes) -> bool:
    """Whether it begins as gzip, bzip2 or xz does."""
    return content.startswith(tuple(_DECOMPRESSORS))


def decompressed(stream: IO[bytes]) -> IO[bytes]:
    """A stream of the plain content, which is `stream` itself unless that is compressed."""
    head = stream.read(_SIGNATURE_BYTES)
    stream.seek(0)
    for signature, decompress in _DECOMPRESSORS.items():
        if head.startswith(signature):
            plain: IO[bytes] = decompress(stream)
            return plain
    return stream


def check_file_size(name: str, size: int) -> None:
    """Refuse a file that expands to more than `MAX_FILE_BYTES`."""
    if size > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // MEBIBYTE
        raise InputError(f"{name}: expands past the limit of {limit} MiB for one file")


def read_stream(name: str, stream: IO[bytes]) -> Document:
    """Read in blocks, so that a file past the limit is refused before it fills the memory."""
    data = io.BytesIO()
    while block := stream.read(_BLOCK_BYTES):
        data.write(block)
        check_file_size(name, data.tell())
    return Document(name, data.getvalue())


def read_document(path: Path, encoding: str | None = None) -> Document:
    """One file, decompressed. `encoding` is for text that is not Unicode."""
    with opened(path) as file:
        document = read_stream(str(path), decompressed(file))
    return document._replace(encoding=encoding)


def read_input(path: Path, encoding: str | None = None) -> Document:
    """As `read_document`, but a web page, a pickle and the like are refused by name."""
    document = read_document(path, encoding)
    refuse_foreign(document.name, document.data)
    return document


def read_text(path: Path) -> str:
    """A file's text, whichever compression, encoding and line ends it has."""
    return read_input(path).text


def is_data_file(name: str) -> bool:
    """False for what operating systems and publishers put beside the data."""
    parts = PurePosixPath(name).parts
    if any(part.startswith(_HIDDEN) and part != ".." for part in parts):
        return False
    return not parts[-1].casefold().startswith(_NOT_DATA)


def data_files(folder: Path) -> list[Path]:
    """The files at any depth of a folder that may hold data, sorted by path."""
    files = filter(Path.is_file, sorted(folder.rglob("*")))
    return [file for file in files if is_data_file(file.relative_to(folder).as_posix())]


def checksum(path: Path) -> str:
    """The SHA-256 of a file, or of a folder's names and contents."""
    if path.is_dir():
        lines = [
            f"{file.relative_to(path).as_posix()} {checksum(file)}\n" for file in data_files(path)
        ]
        return hashlib.sha256("".join(lines).encode()).hexdigest()
    with opened(path) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
