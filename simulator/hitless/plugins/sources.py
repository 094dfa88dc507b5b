"""The code that a user's engine consists of, and a checksum that changes when it does."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType

_PLAIN_VALUES = (bool, int, float, str, bytes, type(None))


@dataclass(frozen=True)
class Sources:
    """Python files, by their path below the folder that they are imported from."""

    root: Path = Path()
    files: dict[str, bytes] = field(default_factory=dict)

    @property
    def top_level_names(self) -> set[str]:
        """The modules and packages that these files make up."""
        return {Path(name).parts[0].removesuffix(".py") for name in self.files}

    def lie_in(self, folder: Path) -> bool:
        """Whether that folder has these very files."""
        paths = {folder / name: text for name, text in self.files.items()}
        return all(path.is_file() and path.read_bytes() == text for path, text in paths.items())

    def write_to(self, folder: Path) -> None:
        """Copy them into an empty folder."""
        for name, text in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text)


def _imported_names(text: bytes) -> Iterator[str]:
    """The top-level modules that a file imports anywhere, also inside its functions."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # Running the file will say so.
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _files_of(root: Path, name: str) -> list[Path]:
    """Those of one top-level module or package; none if it does not lie in `root`."""
    if name == "hitless":
        return []
    if (root / f"{name}.py").is_file():
        return [root / f"{name}.py"]
    return sorted((root / name).rglob("*.py")) if (root / name).is_dir() else []


def _holds_libraries(root: Path) -> bool:
    library_folders = (sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
    return root.name == "site-packages" or root in map(Path, library_folders)


def _gathered(root: Path, first: list[Path]) -> Sources:
    """These files, and those beside them that they import."""
    files: dict[str, bytes] = {}
    waiting = list(first)
    while waiting:
        path = waiting.pop()
        name = path.relative_to(root).as_posix()
        if name in files:
            continue
        files[name] = path.read_bytes()
        if not _holds_libraries(root):
            for imported in _imported_names(files[name]):
                waiting += _files_of(root, imported)
    return Sources(root, dict(sorted(files.items())))


def sources_of_file(path: Path) -> Sources:
    """A plug-in file and its helpers."""
    path = path.absolute()
    return _gathered(path.parent, [path])


def sources_of_factory(factory: object) -> Sources:
    """The script, module or package that defines a factory. A notebook has no files."""
    while isinstance(factory, partial):
        factory = factory.func
    name = getattr(factory, "__module__", None) or ""
    top_level = sys.modules.get(name.partition(".")[0])
    file = getattr(top_level, "__file__", None)
    if not file or not Path(file).is_file():
        return Sources()
    path = Path(file).absolute()
    if path.name != "__init__.py":
        return sources_of_file(path)
    root = path.parent.parent
    return _gathered(root, _files_of(root, path.parent.name))


def _traits(thing: object, home: object, seen: set[int]) -> Iterator[object]:
    """What decides a factory's behaviour without standing in a file: its code and its arguments.

    Functions and classes are followed as long as they belong to the module named `home`.
    """
    if isinstance(thing, _PLAIN_VALUES):
        yield thing
        return
    if id(thing) in seen:
        return
    seen.add(id(thing))
    for part in _parts(thing, home):
        yield from _traits(part, home, seen)


def _parts(thing: object, home: object) -> list[object]:
    if isinstance(thing, list | tuple):
        return list(thing)
    if isinstance(thing, dict):
        return [part for item in thing.items() for part in item]
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, staticmethod | classmethod):
        return [thing.__func__]
    if isinstance(thing, CodeType):
        return [thing.co_code, *thing.co_names, *thing.co_consts]
    if getattr(thing, "__module__", None) != home:
        return []
    if isinstance(thing, FunctionType):
        names = [name for name in thing.__code__.co_names if name in thing.__globals__]
        enclosed = [cell.cell_contents for cell in thing.__closure__ or ()]
        used = [thing.__globals__[name] for name in names]
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, *enclosed, *used]
    attributes = getattr(thing, "__dict__", {})
    own = [value for name, value in attributes.items() if name != "__slotnames__"]
    return [*own, *thing.__bases__] if isinstance(thing, type) else [*own, type(thing)]


def checksum(sources: Sources, factory: object = None) -> str:
    """The SHA-256 of an engine's files and, if given, of its factory as it is in memory."""
    innermost = factory
    while isinstance(innermost, partial):
        innermost = innermost.func
    traits = list(_traits(factory, getattr(innermost, "__module__", None), set()))
    return hashlib.sha256(repr([list(sources.files.values()), traits]).encode()).hexdigest()
