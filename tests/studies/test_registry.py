"""Every study has its published results, and a report that loads without the solvers."""

import subprocess
import sys

import pytest

from hitless.studies.published import read_published
from hitless.studies.registry import STUDIES

LOAD_THE_REPORTS = """
import sys
from hitless.studies.registry import STUDIES, report_parts

assert not {"matplotlib", "numpy", "pandas", "pydantic"} & set(sys.modules)
assert all(callable(report_parts(name)) for name in STUDIES)
assert not {"numba", "ortools", "simpy"} & set(sys.modules)
"""


def test_the_registry_is_light_and_the_reports_need_no_solver():
    subprocess.run([sys.executable, "-c", LOAD_THE_REPORTS], check=True)


@pytest.mark.parametrize("name", STUDIES)
def test_published_results_name_their_paper(name):
    assert read_published(name)["paper"]
