"""`--trace measured`, against servers of our own on loopback."""

import errno
import gzip
import hashlib
import os
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from experiments.benchmark.others import write_archive
from hitless import InputError, Scenario
from hitless.inputs.inspection import inspect_inputs
from hitless.inputs.loading import load_topology
from hitless.inputs.traces import downloading
from hitless.inputs.traces.measured import ARCHIVES, fetch

CONTENT = gzip.compress(b"matrices" * 100)
HALF = CONTENT[: len(CONTENT) // 2]
ATTEMPTS = 4


def whole(content, status="200 OK"):
    return f"HTTP/1.1 {status}\r\nContent-Length: {len(content)}\r\n\r\n".encode() + content


SILENCE = None
CUT_OFF = whole(CONTENT)[: -len(HALF)]
CUT_OFF_WITHOUT_A_LENGTH = b"HTTP/1.0 200 OK\r\n\r\n" + HALF
CUT_OFF_BETWEEN_CHUNKS = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n"


class Scripted(BaseHTTPRequestHandler):
    """Sends its server's next answer, byte for byte, and hangs up. The last answer repeats."""

    def do_GET(self):
        answers = self.server.answers
        answer = answers[min(self.server.requests, len(answers) - 1)]
        self.server.requests += 1
        if answer is SILENCE:
            self.rfile.read()  # Until the client gives up.
        else:
            self.wfile.write(answer)

    do_CONNECT = do_GET


@contextmanager
def serving(*answers, tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Scripted) as server:
        server.answers = answers
        server.requests = 0
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def closed_port():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))  # Ours, and not listening.
        yield f"127.0.0.1:{silent.getsockname()[1]}"


def expect(content, monkeypatch, **window):
    ours = ARCHIVES["abilene"]._replace(sha256=hashlib.sha256(content).hexdigest(), **window)
    monkeypatch.setitem(ARCHIVES, "abilene", ours)


@pytest.fixture(autouse=True)
def on_its_own(tmp_path, monkeypatch):
    """An empty cache, no proxy, and no pauses."""
    monkeypatch.setenv("HITLESS_CACHE", str(tmp_path / "cache"))
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(downloading, "_PAUSES_SECONDS", (0,) * (ATTEMPTS - 1))
    expect(CONTENT, monkeypatch)


def measured(mirror):
    return Scenario(trace="measured", mirror=mirror)


def assert_fails(mirror, cause):
    with pytest.raises(InputError, match=f"tgz: {cause}.* by hand"):
        fetch(measured(mirror))


def test_it_downloads_once_and_takes_the_window(tmp_path, monkeypatch, capsys):
    path = tmp_path / ARCHIVES["abilene"].name
    write_archive(path, load_topology(Scenario()).network.names, 300)
    expect(path.read_bytes(), monkeypatch, days=1)
    with serving(whole(path.read_bytes())) as server:
        assert inspect_inputs(measured(server.url))["matrices"] == 288
        assert "non-commercial" in capsys.readouterr().err
        assert inspect_inputs(measured(server.url))["matrices"] == 288
    assert server.requests == 1


@pytest.mark.parametrize(
    ("answer", "cause", "requests"),
    [
        (whole(b"", "404 Not Found"), "the server answered 404 Not Found", 1),
        (whole(b"<html>Log in</html>"), "the server sent a web page", 1),
        (whole(b"x"), "the file has the wrong checksum", 1),
        (b"HTTP/1.0 200 OK\r\n\r\nanother file", "the file has the wrong checksum", 1),
        (b"SSH-2.0\r\n", "the connection to the server failed", 1),
        (whole(b"", "503 Busy"), r"the server answered 503 Busy \(attempt 4\)", ATTEMPTS),
        (b"", "the server cut the download off", ATTEMPTS),
        (CUT_OFF, "the server cut the download off", ATTEMPTS),
        (CUT_OFF_WITHOUT_A_LENGTH, "the server cut the download off", ATTEMPTS),
        (CUT_OFF_BETWEEN_CHUNKS, "the server cut the download off", ATTEMPTS),
    ],
    ids=lambda value: "answer" if isinstance(value, bytes) else None,
)
def test_a_bad_answer_is_named_and_retried_if_it_may_pass(tmp_path, answer, cause, requests):
    with serving(answer) as server:
        assert_fails(server.url, cause)
    assert server.requests == requests
    assert not list((tmp_path / "cache/downloads").iterdir())


def test_a_download_succeeds_after_passing_faults(capsys):
    with serving(CUT_OFF, whole(b"", "502 Bad Gateway"), whole(CONTENT)) as server:
        assert fetch(measured(server.url)).read_bytes() == CONTENT
    said = capsys.readouterr().err
    assert (said.count("trying again"), said.count("non-commercial")) == (2, 1)


def test_a_silent_server_times_out(monkeypatch):
    monkeypatch.setattr(downloading, "_TIMEOUT_SECONDS", 0.02)
    with serving(SILENCE) as server:
        assert_fails(server.url, r"the server timed out \(attempt 4\)")


def test_a_refused_connection(closed_port):
    assert_fails(f"http://{closed_port}", "the server refused the connection")


def test_a_mirror_that_is_no_address(closed_port):
    assert_fails(closed_port, "this is no http")


@pytest.mark.parametrize(
    ("code", "cause"),
    [(socket.EAI_NONAME, "is unknown"), (socket.EAI_AGAIN, "cannot be looked up.*attempt 4")],
)
def test_a_name_without_an_address(monkeypatch, code, cause):
    def resolve(*_):
        raise socket.gaierror(code, "no address")

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    assert_fails("http://mirror.invalid", f"the server's name {cause}")


@pytest.fixture
def certificate(tmp_path):
    """A self-signed one, in a file with its key."""
    if not shutil.which("openssl"):
        pytest.skip("the program openssl is needed to make a certificate")
    key = tmp_path / "key.pem"
    request = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
    name = "-subj /CN=mirror -addext subjectAltName=IP:127.0.0.1"
    made = subprocess.run(
        [*request.split(), *name.split(), "-keyout", key], capture_output=True, check=True
    )
    key.write_bytes(key.read_bytes() + made.stdout)
    return key


def test_an_unknown_certificate_is_named_and_the_advice_works(certificate, monkeypatch):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)
    with serving(whole(CONTENT), tls=tls) as server:
        assert_fails(server.url, r"the server's certificate is not trusted \(self.signed.*BUNDLE")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert fetch(measured(server.url)).read_bytes() == CONTENT


def test_a_missing_file_of_certificates_is_named(tmp_path, closed_port, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "none.pem"))
    assert_fails(f"https://{closed_port}", "Could not find .*none.pem")


def test_a_proxy_is_told_from_the_server(closed_port, monkeypatch):
    monkeypatch.delenv("no_proxy")
    monkeypatch.setenv("https_proxy", f"http://{closed_port}")
    assert_fails(f"https://{closed_port}", "the proxy refused the connection; check")
    with serving(whole(b"", "407 Log In")) as proxy:
        monkeypatch.setenv("https_proxy", proxy.url)
        monkeypatch.setenv("http_proxy", proxy.url)
        assert_fails(f"https://{closed_port}", "the connection to the proxy failed .*407 Log In")
        assert_fails(f"http://{closed_port}", "the proxy answered 407")


def test_a_full_disk_is_not_put_down_to_the_network(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("pooch.downloaders.open", full, raising=False)
    with serving(whole(CONTENT)) as server:
        assert_fails(server.url, r"the file cannot be stored \(No space left on device\)")
