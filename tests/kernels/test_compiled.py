"""Compiled kernels make the same moves as plain Python, so what the other tests show holds too."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from tests.kernels.searches import SEARCHES

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="Nothing is compiled")

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def uncompiled():
    """Each search's outcome, from a process in which compilation is off."""
    done = subprocess.run(
        [sys.executable, "-m", "tests.kernels.searches"],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_compiled_and_uncompiled_searches_end_alike(uncompiled):
    """This is one test, so that only one of several workers starts the other process."""
    assert {name: search() for name, search in SEARCHES.items()} == uncompiled
    assert len(set(uncompiled.values())) == len(SEARCHES)
