"""A limit's result folder. `limit.json` holds every finished trial, and at last the answer."""

from pathlib import Path

from hitless.inputs.validation import read_json, require_format
from hitless.model.errors import InputError
from hitless.results.campaign_folder import CampaignFolder
from hitless.results.limit import Limit
from hitless.results.ownership import LIMIT, holds_limit, refuse_foreign, remove, report_files
from hitless.results.records import Row
from hitless.results.run_folder import RunFolder
from hitless.results.storage import json_text, write_atomically

LIMIT_FORMAT = "hitless-limit/1"
"""That of what `--json` prints."""
FOLDER_FORMAT = "hitless-limit-results/1"


class LimitFolder:
    """Reads and writes a limit's file. The caller holds the folder's lock while it writes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.trials: dict[str, Row] = {}
        """The finished ones by their keys, once `begin` has read them."""
        self._file = path / LIMIT
        self._key = ""

    def limit(self) -> Limit:
        """The stored answer."""
        answer = self._read()["answer"]
        if answer is None:
            raise InputError(f"{self.path}: the search has not finished; run its command again")
        return Limit(answer, self.path)

    def _read(self) -> Row:
        stored: Row = read_json(self._file)
        require_format(stored, FOLDER_FORMAT, self._file)
        if not {"key", "trials", "answer"} <= stored.keys():
            raise InputError(f"{self._file}: is not as Hitless wrote it; add --overwrite")
        return stored

    def begin(self, key: str, overwrite: bool) -> None:
        """The same search goes on, also for another target. Another needs `overwrite`."""
        if RunFolder(self.path).used or CampaignFolder(self.path).exists:
            raise InputError(
                f"{self.path}: holds results that are not a limit's; use another --out"
            )
        if not holds_limit(self.path):
            refuse_foreign([self._file], (), "move it, or use another --out")
        elif not overwrite:
            stored = self._read()
            if stored["key"] != key:
                raise InputError(
                    f"{self.path}: holds another search; use another --out, or add --overwrite"
                )
            self.trials = stored["trials"]
        remove(report_files(self.path))
        self._key = key
        self._write(None)

    def add_trial(self, key: str, result: Row) -> None:
        """Keep it, whatever happens next."""
        self.trials[key] = result
        self._write(None)

    def finish(self, answer: Row) -> None:
        """Store the answer beside the trials."""
        self._write({"format": LIMIT_FORMAT} | answer)

    def _write(self, answer: Row | None) -> None:
        trials = dict(sorted(self.trials.items()))  # They end in any order.
        stored = {"format": FOLDER_FORMAT, "key": self._key, "answer": answer, "trials": trials}
        write_atomically(self._file, json_text(stored))
