"""Send a user's engine to a worker that may have none of the user's files."""

import atexit
import importlib
import pickle
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import cloudpickle

from hitless.model.errors import EngineError, InputError
from hitless.plugins.engines import UserEngine, adopt, cause_of, load_plugin, user_engine
from hitless.plugins.sources import Sources

_installed: dict[str, str] = {}
"""On a worker: the checksum of the code that is in place under each engine's name."""


@dataclass(frozen=True)
class Shipment:
    """An engine's code. It only ever travels from the user's process to the user's workers."""

    name: str
    checksum: str
    sources: Sources
    plugin: str | None
    """The file to run. Without one, `factory` is given."""
    factory: bytes | None

    def install(self) -> None:
        """On a worker: register the engine, in place of any earlier version."""
        if _installed.get(self.name) == self.checksum:
            return
        root = self._importable_root()
        here = Sources(root, self.sources.files)
        try:
            if self.plugin:
                load_plugin(root / self.plugin)
            elif self.factory:
                adopt(UserEngine(self.name, pickle.loads(self.factory), here, self.checksum))
        except Exception as error:
            cause = str(error) if isinstance(error, InputError) else cause_of(error, here)
            raise EngineError(f"engine {self.name} cannot be loaded on a worker: {cause}") from None
        _installed[self.name] = self.checksum

    def _importable_root(self) -> Path:
        """Where the worker has the very same files, with any data beside them; else a copy."""
        if not self.sources.files:
            return self.sources.root
        folders = (self.sources.root, *map(Path, sys.path))
        root = next((folder for folder in folders if self.sources.lie_in(folder)), None)
        if root is None:
            root = Path(tempfile.mkdtemp(prefix="hitless-plugin-"))
            atexit.register(shutil.rmtree, root, ignore_errors=True)
            self.sources.write_to(root)
        if str(root) not in sys.path:
            sys.path.insert(0, str(root))
        self._forget_earlier_imports()
        return root

    def _forget_earlier_imports(self) -> None:
        names = self.sources.top_level_names - {"__main__"}
        for module in [module for module in sys.modules if module.partition(".")[0] in names]:
            del sys.modules[module]
        importlib.invalidate_caches()


def shipment_of(name: str) -> Shipment | None:
    """None for a built-in engine, which every worker has."""
    engine = user_engine(name)
    if engine is None:
        return None
    try:
        factory = None if engine.plugin else cloudpickle.dumps(engine.factory)
    except Exception as error:
        raise InputError(
            f"engine {name} cannot be sent to workers ({error}); define it in a file of its own"
        ) from None
    return Shipment(name, engine.checksum, engine.sources, engine.plugin, factory)
