"""Write the parts of the manual that the code describes: the API, the keys and the metrics.

python -m experiments.manual
"""

import ast
import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import pandas as pd

import hitless
from experiments.tables import markdown
from hitless.inputs.scenario import Scenario, group_of
from hitless.model.evaluation import Evaluation, Solution
from hitless.model.network import Hardware, Network
from hitless.results.ladder import Ladder
from hitless.results.limit import Limit
from hitless.results.metrics import reference_rows
from hitless.results.run_folder import Results
from hitless.results.stored_results import StoredResults

DOCS = Path(__file__).parent.parent / "docs"
_BLOCK = re.compile(r"(<!-- from the code: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_SECTIONS = {
    "The commands": "run compare limit campaign report load_results",
    "A run in memory": "Scenario read_scenario Simulation Forecaster",
    "One step": "Step read_step solve evaluate Configuration Circuit Flows",
    "Your own engine": "Engine Budget Proposal realise register_engine check_engine",
    "Errors": "HitlessError InputError InvalidConfiguration EngineError",
}
"""Every public name, under its heading."""
_RECEIVED: dict[type, str] = {
    Results: "steps summary folder",
    Ladder: "summary power_bound folder",
    Limit: "limit baseline_limit tried summary folder",
    StoredResults: "summary intervals steps folder",
    Solution: "configuration evaluation cost bound gap status solve_seconds",
    Evaluation: "cost power set_up torn_down lost blocks",
    Network: "names links size reach_km feasible routes route_km shortest_km",
    Hardware: "port_pairs channels",
}
"""What users get from Hitless but never make, each with the members that they may rely on."""
_ONLY_MEMBERS = {"Scenario": "", "Flows": "of loads carried scaled_to transit"}
"""Of these public classes, the manual lists no other members."""


def _definition(thing: Any) -> Any:
    """The syntax tree of a function or a class."""
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _call(name: str, function: Any) -> str:
    """Its name and parameters, with their defaults and without their types."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return f"{name}{inspect.Signature(parameters)}"


def _field_docs(cls: type) -> dict[str, str]:
    """The strings that follow a class's fields, which Python itself does not keep."""
    statements = _definition(cls).body
    constructors = [node for node in statements if getattr(node, "name", None) == "__init__"]
    docs = {}
    for body in (statements, *(constructor.body for constructor in constructors)):
        for field, after in pairwise(body):
            if isinstance(field, ast.AnnAssign | ast.Assign) and _is_text(after):
                target = field.targets[0] if isinstance(field, ast.Assign) else field.target
                docs[ast.unparse(target).removeprefix("self.")] = ast.literal_eval(after.value)
    return docs


def _is_text(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _members(cls: type) -> Iterator[tuple[str, str, str]]:
    """Each public field, property and method: its name, how it is written, and its docstring."""
    for name, text in _field_docs(cls).items():
        yield name, name, text
    for node in _definition(cls).body:
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            member = getattr(cls, node.name)
            written = _call(node.name, member) if callable(member) else node.name
            yield node.name, written, ast.get_docstring(node) or ""


def _member_table(cls: type, only: str | None) -> str:
    members = {name: (written, text) for name, written, text in _members(cls)}
    chosen = [members[name] for name in (members if only is None else only.split())]
    rows = [(f"`{written}`", " ".join(text.split())) for written, text in chosen]
    return markdown(pd.DataFrame(rows, columns=["Member", "Meaning"])) if rows else ""


def _entry(name: str) -> list[str]:
    thing = getattr(hitless, name)
    parts = [f"### `{name}`"]
    if inspect.isfunction(thing):
        parts.append(f"`hitless.{_call(name, thing)}`")
    elif dataclasses.is_dataclass(thing):
        fields = ", ".join(field.name for field in dataclasses.fields(thing))
        parts.append(f"`hitless.{name}({fields})`")
    elif "__init__" in {getattr(node, "name", None) for node in _definition(thing).body}:
        parts.append(f"`hitless.{_call(name, thing)}`")
    parts.append(str(inspect.getdoc(thing)))
    if inspect.isclass(thing):
        parts.append(_member_table(thing, _ONLY_MEMBERS.get(name)))
    return parts


def _api() -> str:
    listed = " ".join(_SECTIONS.values()).split()
    if missing := set(hitless.__all__) - set(listed):
        raise SystemExit(f"add {', '.join(sorted(missing))} to a section of the API")
    parts = []
    for heading, names in _SECTIONS.items():
        parts.append(f"## {heading}")
        for name in names.split():
            parts += _entry(name)
    parts.append("## What you get back")
    for cls, members in _RECEIVED.items():
        first_paragraph = str(inspect.getdoc(cls)).partition("\n\n")[0]
        parts += [f"### `{cls.__name__}`", first_paragraph, _member_table(cls, members)]
    return "\n\n".join(filter(None, parts))


def _choices(annotation: Any) -> tuple[str, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(choice for part in get_args(annotation) for choice in _choices(part))


def _key_row(key: str) -> dict[str, Any]:
    field = Scenario.model_fields[key]
    meaning = str(field.description)
    if choices := _choices(field.annotation):
        meaning += f" One of {', '.join(f'`{choice}`' for choice in choices)}."
    default = str(field.default).lower() if isinstance(field.default, bool) else field.default
    return {"Key": f"`{key}`", "Default": default, "Meaning": meaning}


def _keys() -> str:
    by_group: dict[str, list[dict[str, Any]]] = {}
    for key in Scenario.model_fields:
        by_group.setdefault(group_of(key), []).append(_key_row(key))
    return "\n\n".join(
        f"### {group}\n\n{markdown(pd.DataFrame(rows, dtype=object))}"
        for group, rows in by_group.items()
    )


def _metrics() -> str:
    rows = [
        (row.column and f"`{row.column}`", row.key and f"`{row.key}`", row.unit, row.meaning)
        for row in reference_rows()
    ]
    headings = ["In `steps.csv`", "In `summary.json`", "Unit", "Meaning"]
    return markdown(pd.DataFrame(rows, columns=headings))


_PARTS = {"api": _api, "keys": _keys, "metrics": _metrics}


def refreshed(page: Path) -> str:
    """A page's text, with its marked parts as the code describes them now."""

    def block(found: re.Match[str]) -> str:
        opening, part, closing = found.groups()
        return f"{opening}{_PARTS[part]()}\n{closing}"

    return _BLOCK.sub(block, page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(refreshed(path), encoding="utf-8")
