"""Keep compiled kernels on disk, and compile again whichever is found damaged.

numba trusts its cache. A file that is cut off ends in an error at every start, and garbled machine
code is run. So each file here ends in a checksum, and one that fails it counts as missing.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _is_whole(path: str) -> bool:
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return False
    content = stored[:-_CHECKSUM_BYTES]
    return hashlib.sha256(content).digest() == stored[-_CHECKSUM_BYTES:]


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """One kernel's index and code files. They are pickles, whose reader ignores what follows."""

    def save(self, key: object, code: object) -> None:
        """Store the code for one signature. Without room for it, the next start compiles again."""
        with suppress(OSError):
            super().save(key, (key, code))

    def load(self, key: object) -> object:
        """The code for one signature, or None.

        An index that was begun anew numbers its files anew, so each file says whose code it holds.
        """
        stored_key, code = super().load(key) or (None, None)
        return code if stored_key == key else None

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[BytesIO]:
        buffer = BytesIO()
        yield buffer
        content = buffer.getvalue()
        with super()._open_for_write(filepath) as file:
            file.write(content + hashlib.sha256(content).digest())


class KernelCache(FunctionCache):  # type: ignore[misc]
    """numba's cache of one function, with files that are checked before they are used."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source_stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, source_stamp)
