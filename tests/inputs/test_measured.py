"""`--trace measured`, against a server of our own on loopback."""

import hashlib
import socket
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from experiments.benchmark.others import write_archive
from hitless import InputError, Scenario
from hitless.inputs.inspection import inspect_inputs
from hitless.inputs.loading import load_topology
from hitless.inputs.traces.measured import ARCHIVES


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("HITLESS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield Scenario(trace="measured", mirror=f"http://127.0.0.1:{server.server_port}")
        server.shutdown()


def test_it_downloads_once_and_takes_the_window(mirror, tmp_path, monkeypatch, capsys):
    path = tmp_path / ARCHIVES["abilene"].name
    write_archive(path, load_topology(mirror).network.names, 300)
    ours = ARCHIVES["abilene"]._replace(
        sha256=hashlib.sha256(path.read_bytes()).hexdigest(), days=1
    )
    monkeypatch.setitem(ARCHIVES, "abilene", ours)
    assert inspect_inputs(mirror)["matrices"] == 288
    assert "non-commercial" in capsys.readouterr().err
    path.unlink()
    assert inspect_inputs(mirror)["matrices"] == 288


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "answered 404"), (b"<html>Log in</html>", "a web page"), (b"x", "wrong checksum")],
)
def test_a_bad_answer_says_how_to_fetch_by_hand(mirror, tmp_path, content, cause):
    if content:
        (tmp_path / ARCHIVES["abilene"].name).write_bytes(content)
    with pytest.raises(InputError, match=f"{cause}.* by hand"):
        inspect_inputs(mirror)
    assert not list((tmp_path / "cache").rglob("*.tgz"))


def test_offline(mirror):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))  # Ours, and not listening.
        with pytest.raises(InputError, match=r"cannot be reached.* by hand"):
            inspect_inputs(
                mirror.model_copy(update={"mirror": f"http://127.0.0.1:{silent.getsockname()[1]}"})
            )
