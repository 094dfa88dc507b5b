"""Step files and power model files."""

import json
from dataclasses import replace

import numpy as np
import pytest

from hitless import Configuration, Flows, InputError, read_step
from hitless.inputs.power_files import read_power
from hitless.inputs.step_files import step_document
from tests.support import circuit, make_step


def guarded_document():
    step = make_step("AB BC", {"AC": 0.5}, previous=[circuit("ABC")])
    reserve = Configuration(frozenset([circuit("ABC", 1, 1)]), Flows.of([((0, 2), 0.75)]))
    return step_document(replace(step, reserve=reserve, km_limits=np.full((3, 3), np.inf)))


def read_document(folder, document):
    (folder / "step.json").write_text(json.dumps(document, allow_nan=False))
    return read_step(folder / "step.json")


def test_a_step_with_a_reserve_and_limits_comes_back(tmp_path):
    document = guarded_document()
    assert document["reserve"]["flows"] == [{"path": ["A", "C"], "volume": 0.75}]
    assert step_document(read_document(tmp_path, document)) == document


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": []}, "nodes: there are none"),
        ({"reach_km": -1}, "reach_km: should be greater than or equal to 0, not -1"),
        ({"demands": [{"source": "A", "target": "C"}]}, r"demands\[0\].volume is missing"),
        ({"demands": [{"source": "A", "target": "c", "volume": 1}]}, "did you mean 'C'"),
        ({"demands": [{"source": "A", "target": "A", "volume": 1}]}, "the same node twice"),
        ({"power": {"prot": 1}}, "unknown key 'power.prot'"),
        ({"km_limits": [[1, 2, 3]]}, "km_limits: needs a row and a column"),
        (
            {"previous": [{"route": ["A", "B"], "source_pair": 1, "target_pair": 0}]},
            "previous and reserve: ",
        ),
    ],
)
def test_a_faulty_step_is_refused_with_its_key(tmp_path, change, message):
    with pytest.raises(InputError, match=f"step.json: .*{message}"):
        read_document(tmp_path, guarded_document() | change)


def test_watts_become_units_of_what_waking_a_circuit_adds(tmp_path):
    path = tmp_path / "power.toml"
    path.write_text('unit = "W"\nport = 12\nSleeping-Port = 2\nline_card = 50\n')
    power = read_power(str(path))
    assert power.watts.per_unit == 20
    assert power.circuit == 1
    assert power.line_card == 2.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("port = 1\nstatic = 5", 'need unit = "W"'),
        ('unit = "W"\nport = 1\nsleeping_port = 2', "cannot draw more than port"),
        ("prot = 1", "unknown key 'prot'; did you mean 'port'"),
        ("port = true", "port: cannot be true"),
        ("port = 1\nPort = 2", "'port' is given twice"),
    ],
)
def test_a_faulty_power_file_is_refused(tmp_path, text, message):
    (tmp_path / "power.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_power(str(tmp_path / "power.toml"))
