"""The files of a folder, a tar or a zip archive, one at a time and without unpacking to disk."""

import io
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from hitless.inputs.files import (
    ZIP_SIGNATURE,
    Document,
    check_file_size,
    data_files,
    decompressed,
    is_compressed,
    is_data_file,
    opened,
    read_document,
    read_stream,
)
from hitless.inputs.limits import MAX_ARCHIVE_BYTES, MEBIBYTE
from hitless.model.errors import InputError

_TAR_SIGNATURE = b"ustar"
"""What a tar archive has in its first header."""
_TAR_SIGNATURE_AT = 257
"""Its offset there, in bytes."""
_ZIP_ENCRYPTED = 1
"""The flag of a zip entry that needs a password."""
_WORKBOOK_ENTRY = "[Content_Types].xml"
"""The entry that every .xlsx file has."""


def documents(path: Path, encoding: str | None = None) -> Iterator[Document]:
    """The file at `path`, or each file of that folder or archive, one at a time."""
    found = map(read_document, data_files(path)) if path.is_dir() else _unpacked(path)
    return (document._replace(encoding=encoding) for document in found)


def _unpacked(path: Path) -> Iterator[Document]:
    """The members of an archive, or else the file itself."""
    with opened(path) as file:
        stream = decompressed(file)
        head = stream.read(tarfile.BLOCKSIZE)
        stream.seek(0)
        if head.startswith(ZIP_SIGNATURE):
            yield from _zip_members(str(path), stream)
        elif head.startswith(_TAR_SIGNATURE, _TAR_SIGNATURE_AT):
            yield from _tar_members(str(path), stream)
        else:
            yield read_stream(str(path), stream)


def _tar_members(archive: str, stream: IO[bytes]) -> Iterator[Document]:
    with tarfile.open(fileobj=stream, mode="r:") as tar:
        while member := tar.next():
            name = f"{archive}:{member.name}"
            _check_sizes(name, member.size, archive_size=member.offset + member.size)
            if member.isfile() and is_data_file(member.name):
                content = tar.extractfile(member)
                assert content is not None
                yield _member(name, content.read())
            # tarfile would keep every header, and a trace has tens of thousands.
            tar.members.clear()  # type: ignore[attr-defined]
    if not stream.read(MEBIBYTE):  # This also reaches the compression's own checksum.
        raise EOFError("its end mark is missing")


def _zip_members(archive: str, stream: IO[bytes]) -> Iterator[Document]:
    with zipfile.ZipFile(stream) as zipped:
        entries = [entry for entry in zipped.infolist() if not entry.is_dir()]
        total = sum(entry.file_size for entry in entries)
        for entry in entries:
            name = f"{archive}:{entry.filename}"
            _check_sizes(name, entry.file_size, archive_size=total)
            if entry.flag_bits & _ZIP_ENCRYPTED:
                raise InputError(f"{name}: is protected by a password")

        if _is_one_document(zipped.namelist()):
            check_file_size(archive, total)
            stream.seek(0)
            yield read_stream(archive, stream)
            return
        for entry in entries:
            if is_data_file(entry.filename):
                yield _member(f"{archive}:{entry.filename}", zipped.read(entry))


def _is_one_document(entries: list[str]) -> bool:
    """Whether a zip archive is a workbook or an .npz file, whose readers want it whole."""
    return _WORKBOOK_ENTRY in entries or all(entry.endswith(".npy") for entry in entries)


def _member(name: str, content: bytes) -> Document:
    """A file of an archive, which may be compressed once more."""
    if is_compressed(content):
        return read_stream(name, decompressed(io.BytesIO(content)))
    return Document(name, content)


def _check_sizes(name: str, size: int, archive_size: int) -> None:
    check_file_size(name, size)
    if archive_size > MAX_ARCHIVE_BYTES:
        limit = MAX_ARCHIVE_BYTES // MEBIBYTE
        raise InputError(f"{name}: expands past the limit of {limit} MiB for one archive")
