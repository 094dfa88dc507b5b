import sys
from contextlib import contextmanager

import pytest
from distributed import Client
from hypothesis import HealthCheck, settings

from hitless.plugins import engines, shipping

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def own_engines(monkeypatch):
    """Whatever the test registers or imports of its own is forgotten afterwards."""
    monkeypatch.setattr(engines, "_registered", {})
    monkeypatch.setattr(shipping, "_installed", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in [name for name in sys.modules if name.startswith(("my_", "hitless_plugin_"))]:
        del sys.modules[name]


@pytest.fixture
def no_cluster(monkeypatch):
    """Campaigns get a Dask worker inside this process, which spares starting any."""

    @contextmanager
    def connect(workers, scheduler):
        options = {"processes": False, "dashboard_address": "127.0.0.1:0", "set_as_default": False}
        with Client(n_workers=1, threads_per_worker=1, **options) as client:
            yield client

    monkeypatch.setattr("hitless.campaigns.cluster.connect", connect)
