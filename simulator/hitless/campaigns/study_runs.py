"""One run of a study as a campaign's job."""

import hashlib
import pickle
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hitless.campaigns.work import Call, Job, Report, Work
from hitless.inputs.validation import Settings
from hitless.results.campaign_folder import write_study_result
from hitless.simulation.description import digest
from hitless.studies.registry import study

_FILE_NAMES = {"network", "trace"}
"""The settings that only say where something lies. A key holds the content instead."""
_PICKLE_PROTOCOL = 4
"""Fixed, so that keys do not change with Python's version."""


class StudyRuns:
    """Reads a study's inputs once, however many points use them."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._study = study(name)
        self._loaded: dict[str, Any] = {}

    def _data(self, options: Settings) -> Any:
        input_keys = getattr(self._study, "INPUT_KEYS", None)
        source = digest(options.model_dump(mode="json", include=input_keys))
        if source not in self._loaded:
            self._loaded[source] = self._study.load(options)
        return self._loaded[source]

    def prepare(self, settings: Settings) -> Work:
        """The work of one point, which a worker does in a single call."""
        data = self._data(settings)
        content = hashlib.sha256(pickle.dumps(data, protocol=_PICKLE_PROTOCOL)).hexdigest()
        chosen = settings.model_dump(mode="json", exclude=_FILE_NAMES, exclude_defaults=True)
        key = digest(self._name, chosen, content, version("hitless"))

        def start(path: Path, report: Report) -> Job:
            summary, rows = yield Call(partial(self._study.run, settings), data, content)
            facts = {"scenario": settings.model_dump(mode="json"), "key": key}
            write_study_result(path, summary, rows, facts)

        return Work(key, 1, getattr(data, "warnings", []), start)
