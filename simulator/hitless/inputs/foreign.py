"""Files that Hitless does not read, known by their first bytes, so that a message can say why."""

import re
from pathlib import PurePath

from hitless.model.errors import InputError

_AS_CSV = "save its table as CSV"
_UNPACK = "unpack it first"
_BY_SIGNATURE = {
    b"%PDF-": f"a PDF document; {_AS_CSV}",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x89HDF": "an HDF5 file; save its array with numpy.save",
    b"PAR1": f"a Parquet file; {_AS_CSV}",
    b"ARROW1": f"a Feather file; {_AS_CSV}",
    b"SQLite format": f"an SQLite database; {_AS_CSV}",
    b"7z\xbc\xaf": f"a 7z archive; {_UNPACK}",
    b"Rar!\x1a": f"a RAR archive; {_UNPACK}",
    b"\x28\xb5\x2f\xfd": f"compressed with zstd; {_UNPACK}",
    b"{\\rtf": "rich text; save it as plain text",
    b"MATLAB 7.3": "a MATLAB 7.3 file, which is HDF5; save it again with save(..., '-v7')",
    b"version https://git-lfs": "a Git LFS pointer in place of the file; run git lfs pull",
    b"/annex/objects/": "a git-annex pointer in place of the file; run git annex get",
    b"application/vnd.oasis.opendocument": "an OpenDocument file; save it as .xlsx or CSV",
}
"""What a file with each beginning is, and what to do about it."""
_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?(\s|<\?xml[^>]*>|<!--[^>]*-->)*<(!doctype\s+html|html|head|body|table)[\s>]",
    re.IGNORECASE,
)
_HEAD_BYTES = 2000
"""How much of a file is searched for a web page's first tag."""
_PICKLE = re.compile(rb"\x80[\x02-\x05]|\(?[dl]p\d\n|c(numpy|pandas|copy_reg|collections)[\w.]*\n")
"""How a pickle begins: with its protocol, or in the oldest one with a container or a class."""
_PICKLE_SUFFIXES = (".pkl", ".pickle", ".gpickle")


def pickle_refusal(name: str, loading: str = "pickle.load(open(FILE, 'rb'))") -> InputError:
    """The error for a file of pickled objects, with the Python that converts it."""
    return InputError(
        f"{name}: is a pickle, which can run code when it is opened, so Hitless leaves it shut. "
        "If you trust it, convert it in Python (a graph with networkx.write_graphml):\n"
        f"    import numpy, pickle; data = {loading.replace('FILE', repr(name))}\n"
        "    numpy.save('trace.npy', numpy.asarray(data, dtype=float))"
    )


def refuse_foreign(name: str, data: bytes) -> None:
    """Raise an `InputError` if the content is of a kind that no reader takes."""
    if _PICKLE.match(data) or PurePath(name).suffix.lower() in _PICKLE_SUFFIXES:
        raise pickle_refusal(name)
    if _WEB_PAGE.match(data, endpos=_HEAD_BYTES):
        raise InputError(
            f"{name}: is a web page (HTML), not data; "
            "if the page shows a file, download that with its Raw or Download link"
        )
    for signature, kind in _BY_SIGNATURE.items():
        if data.startswith(signature):
            raise InputError(f"{name}: is {kind}")


def refuse_without_text(name: str, head: str) -> None:
    """For a file of no known format: raise if its first characters show that it has no text."""
    if not head.strip():
        raise InputError(f"{name}: is empty")
    if "\0" in head:
        raise InputError(f"{name}: is not text, nor a binary format that Hitless reads")
