"""The `hitless` command: its exit codes, and one message for each failure."""

import gc
import os
import sys

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


_OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""Python's default of 700 slows the import of the large libraries."""


def main() -> None:
    """The entry point. It imports the commands only once it can catch Ctrl-C."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        _dispatch()
    except KeyboardInterrupt as stop:
        print(f"Interrupted. {stop}".strip(), file=sys.stderr, flush=True)
        # A solver or the compiler may still run in its thread, and would hold up a normal exit.
        os._exit(INTERRUPTED)
    finally:
        gc.freeze()  # Or Python would search all objects for garbage once more as it ends.


def _message(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or "out of memory"


def _dispatch() -> None:
    from hitless.cli.app import app
    from hitless.model.errors import HitlessError, InputError
    from hitless.progress import complain

    try:
        app()
    except (HitlessError, OSError, MemoryError) as error:
        complain(_message(error))
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    except BaseExceptionGroup as group:
        raise group.exceptions[0] from None
