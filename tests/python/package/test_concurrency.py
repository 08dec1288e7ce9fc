"""Threads, processes, Ctrl-C and URLs."""

import multiprocessing
import operator
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import aird
import pytest


def test_threads_share_a_run(run):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run.__getitem__, range(len(run)))) == list(run)


@pytest.mark.parametrize(
    "work",
    [lambda run: run[7], lambda run: next(iter(run)), lambda run: run.xic(500, "9Th")],
    ids=["spectrum", "iteration", "xic"],
)
def test_the_gil_is_released(run, work):
    """With no forced switches, the other thread can only move on during a call that lets go."""
    work(run)
    gate, passed = threading.Lock(), []
    gate.acquire()
    other = threading.Thread(target=lambda: passed.append(gate.acquire()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        gate.release()
        deadline = time.monotonic() + 20
        while not passed and time.monotonic() < deadline:
            work(run)
        assert passed
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_pickles_are_small_and_work_from_another_folder(copy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = aird.open("copy.aird")
    pickled = pickle.dumps(run)
    monkeypatch.chdir("/")
    assert len(pickled) < 1000 and pickle.loads(pickled)[9] == run[9]
    for value in [run[2:9], run.xics([500, 600], "2Th"), [run[1], run.xic(500)]]:
        assert list(pickle.loads(pickle.dumps(value))) == list(value)

    aird.Writer(copy, force=True).close()
    stale = pickle.loads(pickled)
    with pytest.raises(aird.FormatError, match="changed"):
        stale[0]


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_multiprocessing(run, method):
    calls = [operator.itemgetter(11), operator.methodcaller("xics", [500, 600], "2Th")]
    # Threads that the parent has used are missing in a forked child.
    spectrum, traces = (call(run) for call in calls)
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = [pool.apply_async(call, [run]) for call in calls]
        assert results[0].get(120) == spectrum and list(results[1].get(120)) == list(traces)


@pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")
@pytest.mark.parametrize("caller", ["function", "command"])
def test_ctrl_c_stops_an_endless_conversion(synthetic, tmp_path, caller):
    text = synthetic.mzml.read_bytes()
    start, end = text.index(b"<spectrum "), text.index(b"</spectrumList>")
    os.mkfifo(tmp_path / "endless.mzML")
    words = {
        "function": ["-c", "import aird; aird.convert('endless.mzML')"],
        "command": ["-m", "aird", "convert", "endless.mzML"],
    }[caller]
    hear = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        [sys.executable, *words], cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=hear
    ) as child:
        with suppress(BrokenPipeError), open(tmp_path / "endless.mzML", "wb") as pipe:
            pipe.write(text[:start])
            while not list(tmp_path.glob(".*")):
                pipe.write(text[start:end])
            child.send_signal(signal.SIGINT)
            for _ in range(300):
                pipe.write(text[start:end])
            pytest.fail("the conversion went on")
        _, errors = child.communicate(timeout=60)
    assert b"KeyboardInterrupt" in errors if caller == "function" else child.returncode == 130
    assert [path.name for path in tmp_path.iterdir()] == ["endless.mzML"]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_stops_the_wait_for_a_silent_server():
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/run.aird"
        hear = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
        words = [sys.executable, "-c", f"{hear}; import aird; aird.open({url!r})"]
        with subprocess.Popen(words, stderr=subprocess.PIPE) as child:
            server.settimeout(60)
            with server.accept()[0]:
                child.send_signal(signal.SIGINT)
                # Left alone, it would wait out several read timeouts of 20 seconds.
                assert b"KeyboardInterrupt" in child.communicate(timeout=18)[1]


@pytest.fixture
def url(synthetic):
    content = synthetic.aird.read_bytes()

    class Ranges(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path != "/run.aird?token=secret":
                return self.send_error(404)
            first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
            part = content[first : last + 1]
            self.send_response(206)
            self.send_header(
                "Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(content)}"
            )
            self.send_header("Content-Length", str(len(part)))
            self.send_header("ETag", '"1"')
            self.end_headers()
            self.wfile.write(part)

    with ThreadingHTTPServer(("127.0.0.1", 0), Ranges) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/run.aird?token=secret"
        server.shutdown()


def test_a_url_works_as_a_path_does(run, url, tmp_path):
    remote = aird.open(url)
    assert "secret" not in repr(remote) and list(remote) == list(run)
    assert pickle.loads(pickle.dumps(remote)).xic(500, "2Th") == run.xic(500, "2Th")
    for method in multiprocessing.get_all_start_methods()[:2]:
        with multiprocessing.get_context(method).Pool(1) as pool:
            assert pool.apply_async(operator.getitem, [remote, 5]).get(120) == run[5]
    with pytest.raises(FileNotFoundError) as caught:
        aird.open(url.replace("run.aird", "absent.aird"))
    assert "secret" not in str(caught.value)

    for status in ["done", "skipped"]:
        (outcome,) = aird.cohort.xics([url], [500], tmp_path / "traces", tolerance="2Th")
        assert (outcome.run, outcome.status) == ("run", status)
    found = aird.cohort.dataset(tmp_path / "traces").to_table()["intensity"]
    assert found.to_pylist() == list(run.xic(500, "2Th").intensity)
