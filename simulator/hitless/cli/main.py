"""The `hitless` command: its exit codes, and one message for each failure."""

import os
import sys


def main() -> None:
    try:
        _dispatch()
    except KeyboardInterrupt as stop:
        print(f"Interrupted. {stop}".strip(), file=sys.stderr, flush=True)
        os._exit(
            130
        )  # A solver or the compiler may still run in its thread, and would hold up the exit.


def _dispatch() -> None:
    from hitless.cli.app import app
    from hitless.cli.console import say
    from hitless.model.errors import HitlessError, InputError

    try:
        app()
    except (HitlessError, OSError, MemoryError) as error:
        text = str(error) or "out of memory"
        if isinstance(error, OSError) and error.strerror:
            text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
        say(text, "error: ", "red")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BaseExceptionGroup as group:
        raise group.exceptions[0] from None
