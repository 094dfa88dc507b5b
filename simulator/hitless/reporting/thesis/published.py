"""The thesis's own results, as `published.toml` holds and explains them."""

import tomllib
from importlib.resources import files
from typing import Any

_FILE = files("hitless.reporting.thesis") / "published.toml"

PUBLISHED: dict[str, Any] = tomllib.loads(_FILE.read_text(encoding="utf-8"))
ANNEALER: str = PUBLISHED["annealer"]
"""The engine that is the thesis's annealing."""
SCARCE_DIMENSIONING: float = PUBLISHED["scarce_hardware"]["dimensioning"]
"""The factor at which the thesis studies blocking."""
AMPLE_DIMENSIONING = 2
"""The factor at which it studies spare hardware."""
