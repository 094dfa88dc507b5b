"""Where compiled kernels are kept. Finding that out does not load numba."""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

from hitless.model import units

_KERNEL_IMPORTS = (b"engines.compiling", b"engines.records", b"from numba")
"""A source file that mentions one of these has a part in the compiled code."""
_HASH_DIGITS = 16


@cache
def kernel_folder() -> Path | None:
    """A writable folder for the code compiled from this very source, if there is one."""
    root = os.environ.get("HITLESS_CACHE") or platformdirs.user_cache_dir("hitless")
    folder = Path(root, "kernels", _source_hash())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _source_hash() -> str:
    """numba notices a change in a kernel's own file, but not in what the kernel imports."""
    digest = hashlib.sha256(Path(units.__file__).read_bytes())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        text = path.read_bytes()
        if any(name in text for name in _KERNEL_IMPORTS):
            digest.update(text)
    return digest.hexdigest()[:_HASH_DIGITS]
