"""Fonts for names in any script. Matplotlib's own has Latin, Greek, Cyrillic and a few more."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_OWN_FAMILY = "DejaVu Sans"
_PLACEHOLDERS = "Last Resort"
"""How the name of the font begins that has a box for every character."""


@cache
def _characters(font_file: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, FT2Font(font_file).get_charmap()))
    except (OSError, RuntimeError):  # It was removed or damaged since matplotlib listed it.
        return frozenset()


@cache
def _families_for(wanted: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """The installed families that have some of these characters, and those that none has."""
    families = []
    installed = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname))
    for font in installed:
        if not wanted:
            break
        usable = font.style == "normal" and not font.name.startswith(_PLACEHOLDERS)
        if usable and wanted & _characters(font.fname):
            families.append(font.name)
            wanted -= _characters(font.fname)
    return families, wanted


def choose_fonts(figure: Figure) -> frozenset[str]:
    """Let the figure's texts fall back on installed fonts. Returns the characters without any."""
    for axes in figure.axes:  # Asking for the ticks' labels fills them in.
        axes.get_xticklabels()
        axes.get_yticklabels()
    texts = figure.findobj(Text)
    used = {letter for text in texts for letter in text.get_text() if not letter.isspace()}
    foreign = frozenset(used) - _characters(font_manager.findfont(_OWN_FAMILY))
    families, lacking = _families_for(foreign)
    if families:
        for text in texts:
            text.set_fontfamily([_OWN_FAMILY, *families])
    return lacking
