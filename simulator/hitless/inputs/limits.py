"""How large inputs may be. Each limit is well above real use, and stops a typing mistake early."""

from hitless.model.errors import InputError

MEBIBYTE = 2**20
"""In bytes."""
MAX_FILE_BYTES = 1024 * MEBIBYTE
"""The most that one file may hold once it is decompressed."""
MAX_ARCHIVE_BYTES = 8 * 1024 * MEBIBYTE
"""The most that all files of an archive may hold together."""
MAX_TOML_BYTES = MEBIBYTE
"""The most that a scenario, campaign or power file may hold."""
MAX_NODES = 5000
"""Of a network or a trace that is read. The engines have lower limits of their own."""
MAX_VALUES = 3 * 10**8
"""The most entries that the matrices of a trace or a window may have together: 2.4 GB."""
MAX_DAYS = 3660
"""The longest window: ten years."""
MAX_STEPS = 2_000_000
"""The most intervals of a window, and the most steps of a run."""


def check_nodes(count: int, place: str) -> None:
    """Refuse more than `MAX_NODES`, before any matrix over them is made."""
    if count > MAX_NODES:
        raise InputError(f"{place}: passes the limit of {MAX_NODES:,} nodes")
