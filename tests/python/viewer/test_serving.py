"""The command: what it opens, whom it answers, and what it leaves behind."""

import http.client
import json
import os
import signal
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from .samples import times, xic
from .screen import Plot

MAP = "/api/heat-map?file=0&block=0&start=0&end=99&low=0&high=999&from=0&milliseconds=9"


def get(process, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(process.url).netloc)
    connection.request(method, path, headers={k.replace("_", "-"): v for k, v in headers.items()})
    response = connection.getresponse()
    response.body = response.read()
    connection.close()
    return response


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_an_mzml_is_converted_first_and_leaves_nothing(page, viewer, sample):
    run = sample("dia")
    process = viewer(run.mzml)
    page.goto(process.url + "#xic=650&tolerance=50Th")
    ms1 = run.source.ms1
    Plot(page, "xic").assert_draws("m/z 650", times(ms1), xic(ms1, 650, 50))
    expect(page.locator("progress")).to_have_count(0)
    process.send_signal(signal.SIGINT)
    assert process.wait(10) == 0
    assert not list(process.folder.iterdir())


def test_the_page_shows_how_far_a_conversion_is(page, aird, viewer, sample, tmp_path):
    gate, run = tmp_path / "gate.mzML", tmp_path / "long.mzML"
    os.mkfifo(gate)
    aird("synthesize", "-o", run, "--cycles=400", "--points=600")
    process, underway = viewer(gate, run), {}
    # The long run waits its turn, so that no part of its conversion is missed.
    gate.write_bytes(sample("srm").mzml.read_bytes())
    status = {}
    while not {"facts", "error"} & set(status):
        packet = get(process, "/api/summary").body
        status = json.loads(packet[:-4])["files"][1]
        underway[int(100 * (status.get("progress") or 0))] = packet
    percent = max(done for done in underway if done < 100)
    assert percent > 0
    page.route("**/summary*", lambda route: route.fulfill(body=underway[percent]))
    page.goto(process.url)
    expect(page.locator("#notices")).to_contain_text(f"Converting long.mzML…{percent}%")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_in_mid_conversion_leaves_nothing(page, viewer, sample, tmp_path, stop):
    pipe = tmp_path / "slow.mzML"
    os.mkfifo(pipe)
    process = viewer(pipe)
    with open(pipe, "wb") as feed:
        feed.write(sample("dia").mzml.read_bytes()[:-5000])
        page.goto(process.url)
        expect(page.get_by_role("progressbar", name="slow.mzML")).to_be_visible()
        wait_until(lambda: any(path.is_file() for path in process.folder.rglob("*")))
        process.send_signal(stop)
        process.wait(10)
    assert not list(process.folder.iterdir())


def test_a_bad_file_is_named_and_the_others_are_shown(page, viewer, sample, tmp_path):
    cut = tmp_path / "cut.mzML"
    cut.write_bytes(sample("dda").mzml.read_bytes()[:30_000])
    alone = viewer(cut)
    assert alone.wait(30) == 1
    assert "cut.mzML" in alone.stderr.read()
    assert not list(alone.folder.iterdir())

    page.goto(viewer(cut, sample("dda").aird).url)
    expect(page.locator("#notices .error")).to_contain_text("cut.mzML")
    assert "TIC · dda.aird" in Plot(page, "overview").paths


def test_what_cannot_be_opened_fails_at_once(aird, viewer, sample, tmp_path):
    run, cut = sample("dda").aird, tmp_path / "cut.aird"
    cut.write_bytes(run.read_bytes()[:-9])
    port = urlsplit(viewer(run).url).port
    for arguments, named in [
        ([tmp_path / "absent.mzML"], "absent.mzML"),
        ([cut], "cut.aird"),
        ([run, "--library", tmp_path / "absent.tsv"], "absent.tsv"),
        ([run, "--port", port], f"port {port}"),
    ]:
        done = aird("view", "--no-open", *arguments, status=1, timeout=30)
        assert named in done.stderr
        assert not done.stdout


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="needs Linux")
def test_it_listens_on_loopback_and_opens_the_browser(viewer, sample, tmp_path):
    opener, told = tmp_path / "xdg-open", tmp_path / "told"
    opener.write_text(f'#!/bin/sh\necho "$1" > "{told}"\n')
    opener.chmod(0o755)
    process = viewer(sample("dda").aird, flags=(), PATH=str(tmp_path))
    wait_until(lambda: told.exists() and told.read_text().strip() == process.url)

    port = f"{urlsplit(process.url).port:04X}"
    sockets = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    listening = [row[1] for row in sockets if row[1].endswith(port) and row[3] == "0A"]
    assert listening == [f"0100007F:{port}"]


def test_only_its_own_page_is_answered(viewer, sample):
    process = viewer(sample("dda").aird)
    for headers in [{}, {"Host": "localhost:9000"}, {"Origin": process.url.rstrip("/")}]:
        assert get(process, "/api/summary", **headers).status == 200
    for headers in [
        {"Host": "example.invalid"},
        {"Host": "localhost.example.invalid:80"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ]:
        refusal = get(process, "/api/summary", **headers)
        assert refusal.status == 403
        assert b"dda" not in refusal.body
    assert get(process, "/", Host="example.invalid").status == 403
    assert "default-src 'self'" in get(process, "/").headers["Content-Security-Policy"]


def test_only_the_named_files_are_served_and_work_is_capped(viewer, sample):
    run = sample("dda")
    process = viewer(run.aird)
    for path in ["/dda.aird", "/../dda.mzML", f"/{run.mzml}", "/api/spectrum?file=1&index=0"]:
        assert get(process, path).status == 404
    assert get(process, "/api/summary", method="POST").status == 405
    assert get(process, f"{MAP}&columns=2048&rows=2048").status == 200
    for size in ["columns=2049&rows=9", "columns=9&rows=0", "columns=9&rows=-1"]:
        assert get(process, f"{MAP}&{size}").status == 400
    assert get(process, f"{MAP.replace('99&low', 'NaN&low')}&columns=9&rows=9").status == 400
