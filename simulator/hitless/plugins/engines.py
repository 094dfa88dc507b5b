"""The engines that a user has added: by a call, by a plug-in file, or by an installed package."""

import re
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from hitless.model.errors import InputError
from hitless.model.step import Engine
from hitless.plugins.sources import Sources, checksum, sources_of_factory, sources_of_file
from hitless.registry import BUILT_IN, PROTECTS, Can, Description, built_in

ENTRY_POINT_GROUP = "hitless.engines"
_NAME = re.compile(r"\w[\w.+-]{0,39}")
_USERS_CAN = Can.LONE_STEP | Can.CONDITIONS | Can.DELAY_LIMIT
"""A user's engine is allowed these conditions. The audit shows whether it keeps them.

Protection is not among them: missing it breaks no rule, so the audit would let the run go on.
"""
_PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class UserEngine:
    """A registered engine."""

    name: str
    factory: Callable[[], Engine]
    sources: Sources
    checksum: str
    """Of its code. Stored results are keyed by it."""
    plugin: str | None = None
    """The one among its sources that registers it, if it comes from a plug-in file."""


_registered: dict[str, UserEngine] = {}


def register_engine(name: str, factory: Callable[[], Engine]) -> None:
    """Make your own engine available under a name, wherever a built-in one is.

    `factory` is anything that returns an engine when it is called without arguments, such as the
    engine's class. Registering a name again replaces it. A built-in name cannot be taken.
    """
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(f"engine name {name!r}: use up to 40 letters, digits and _ . + -")
    if built_in(name.lower()):
        raise InputError(f"engine name {name!r}: a built-in engine has it; choose another")
    if not callable(factory):
        raise InputError(f"engine {name}: register its class, or a function that makes it")
    sources = sources_of_factory(factory)
    _registered[name] = UserEngine(name, factory, sources, checksum(sources, factory))


def cause_of(error: BaseException, sources: Sources) -> str:
    """An exception in one line, with the last place in the user's own code that it passed."""
    text = f"{type(error).__name__}: {' '.join(str(error).split())}".removesuffix(": ")
    frames = traceback.extract_tb(error.__traceback__)
    own_files = {sources.root / name for name in sources.files}
    own = [frame for frame in frames if Path(frame.filename) in own_files]
    outside = [frame for frame in frames if not Path(frame.filename).is_relative_to(_PACKAGE)]
    if not own and not outside:
        return text
    place = (own or outside)[-1]
    return f"{text} ({Path(place.filename).name}, line {place.lineno})"


def load_plugin(path: Path) -> None:
    """Run a Python file that registers engines. It can import the modules that lie beside it."""
    if not path.is_file():
        raise InputError(f"--plugin {path}: no such file")
    sources = sources_of_file(path)
    module = ModuleType(f"hitless_plugin_{path.stem}")
    module.__file__ = str(path.absolute())
    sys.modules[module.__name__] = module
    if str(sources.root) not in sys.path:
        sys.path.append(str(sources.root))
    before = dict(_registered)
    try:
        # Compiled afresh: Python's own cache can miss an edit made within the same second.
        code = compile(sources.files[path.name], module.__file__, "exec")
        exec(code, module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(f"--plugin {path}: {cause_of(error, sources)}") from None
    added = [engine for name, engine in _registered.items() if engine is not before.get(name)]
    if not added:
        raise InputError(f"--plugin {path}: registers no engine; call hitless.register_engine")
    for engine in added:
        # The factory may be defined in an installed package, whose code counts too.
        whole = checksum(sources, list(engine.sources.files.values()))
        _registered[engine.name] = replace(
            engine, sources=sources, checksum=whole, plugin=path.name
        )


def _load_entry_point(name: str) -> None:
    """It names a factory, or a module that registers the engine."""
    for point in entry_points(group=ENTRY_POINT_GROUP, name=name):
        try:
            loaded = point.load()
        except Exception as error:
            cause = cause_of(error, Sources())
            raise InputError(f"engine {name} of {point.value} cannot be loaded: {cause}") from None
        if name not in _registered:
            register_engine(name, loaded)


def user_engine(name: str) -> UserEngine | None:
    """None for a built-in or an unknown name. An installed package is imported only when asked."""
    if name not in _registered and not built_in(name):
        _load_entry_point(name)
    return _registered.get(name)


def adopt(engine: UserEngine) -> None:
    """Register an engine that another process has described."""
    _registered[engine.name] = engine


def engine_names() -> list[str]:
    """Every engine that can be asked for, the built-in ones first."""
    installed = sorted(entry_points(group=ENTRY_POINT_GROUP).names)
    return list(dict.fromkeys([*(engine.name for engine in BUILT_IN), *_registered, *installed]))


def known_name(typed: str) -> str:
    """An engine's name, however its case was typed."""
    if built_in(typed) or typed in _registered:
        return typed
    names = engine_names()
    for name in (typed, *names):
        if name in names and name.casefold() == typed.strip().casefold():
            return name
    raise InputError(
        f"unknown engine {typed!r}; choose from {', '.join(names)}, or add your own with --plugin"
    )


def describe(name: str) -> Description:
    """The description of a built-in engine or a user's."""
    name = known_name(name)
    own = user_engine(name)
    protects = own is not None and getattr(own.factory, PROTECTS, False)
    can = _USERS_CAN | Can.PROTECT if protects else _USERS_CAN
    return built_in(name) or Description(name, "", can)
