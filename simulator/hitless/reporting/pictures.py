"""A figure as the bytes of a file, with its fonts embedded."""

import io
import warnings
from functools import cache
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from hitless.progress import warn
from hitless.reporting.typefaces import choose_fonts

PICTURE_DPI = 220
_TRUE_TYPE = 42
"""The kind of embedded font that publishers ask for."""
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
"""Without a date, and with fixed ids, the same results give the same bytes."""
_ID_SALT = "hitless"
_GLYPH_WARNINGS = r"Glyph \d+ .*missing from|Matplotlib currently does not support"


@cache
def _say_once_that_fonts_lack() -> None:
    warn(
        "no installed font has all the letters of your names, so PDF and PNG figures show boxes "
        "for some; install one for that script, such as Noto, and delete matplotlib's font cache"
    )


def picture(figure: Figure, suffix: str) -> bytes:
    """The content of a `pdf`, `svg` or `png` file."""
    lacking = choose_fonts(figure)
    if lacking:
        _say_once_that_fonts_lack()
    settings: dict[Any, Any] = {
        "pdf.fonttype": _TRUE_TYPE,
        "svg.hashsalt": _ID_SALT,
        "svg.fonttype": "none" if lacking else "path",  # The reader's browser may have a font.
    }
    content = io.BytesIO()
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _GLYPH_WARNINGS)
        figure.savefig(content, format=suffix, dpi=PICTURE_DPI, metadata=_NO_DATE.get(suffix, {}))
    return content.getvalue()
