"""The flags of `aird convert` and `aird verify`."""

import gzip
import json
import os
import re
import subprocess

import judges
import numpy as np
import pytest
from handmade import (
    TIME,
    Converted,
    array,
    chromatogram,
    element,
    isolation,
    mzml,
    mzxml,
    old_scan,
    pairs,
    peaks,
    precursor,
    scan,
    spectrum,
    term,
)

RANDOM = np.random.default_rng(2)
MGF = 'BEGIN IONS\nTITLE=<a> & "b"\nPEPMASS=500.25 9\nCHARGE=2-\nRTINSECONDS=3\n100.5 1\nEND IONS\n'


def noise(count=200):
    return np.sort(RANDOM.uniform(100, 2000, count)), RANDOM.lognormal(5, 2, count)


def cycle(time):
    yield spectrum(scan(time), arrays=peaks(*noise()), length=200)
    for target in (412.5, 437.5):
        window = [precursor(*isolation(target, 12.5, 12.5))]
        yield spectrum(scan(time), level=2, precursors=window, arrays=peaks(*noise()), length=200)


TIC = chromatogram("TIC", [array(TIME, [1, 2]), peaks()[1]])
RUN = mzml(*[text for time in range(100) for text in cycle(time)], chromatograms=[TIC])


@pytest.fixture
def run(aird, tmp_path):
    return Converted(aird, tmp_path, RUN)


def names(folder):
    return sorted(path.name for path in folder.iterdir() if path.suffix != ".json")


def test_the_last_line_has_sizes_ratio_time_and_precision(run):
    pattern = r"run.aird: [\d.]+ MB to [\d.]+ kB \([\d.]+ times smaller\) in [\d.]+ s; "
    assert re.search(pattern + "m/z within 5e-7, intensities exact\n$", run.messages)


def test_a_terminal_gets_a_progress_bar(run, aird_binary):
    ours, theirs = os.openpty()
    command = [aird_binary, "convert", run.source, "--force"]
    subprocess.run(command, stderr=theirs, check=True, env=os.environ | {"TERM": "xterm"})
    assert re.search(rb"\d+%", os.read(ours, 1 << 16))
    os.close(ours)
    os.close(theirs)
    assert "%" not in run.messages


def test_bytes_do_not_depend_on_threads(aird, run):
    def outputs(threads):
        aird("convert", run.source, "-f", "--threads", threads)
        return run.path.read_bytes(), run.export(
            "--threads", threads, "--arrays", "zlib"
        ).read_bytes()

    assert outputs(1) == outputs(7)


def test_standard_streams_and_gzip(aird, run, tmp_path):
    piped = tmp_path / "piped.aird"
    aird("convert", "-", "-o", piped, "--lossless", input=gzip.compress(RUN.encode()), text=False)
    assert aird("convert", piped, "-o", "-", "--no-index").stdout == RUN
    done = aird("convert", "-", "-o", "-", "--no-index", input=piped.read_bytes(), text=False)
    assert done.stdout == RUN.encode()
    assert gzip.decompress(run.export(suffix=".mzML.gz").read_bytes()) == run.export().read_bytes()
    assert "-o" in aird("convert", "-", input=RUN, status=1).stderr


def test_a_closed_pipe_ends_quietly(run, aird_binary):
    command = [aird_binary, "convert", run.path, "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.read(5) == b"<?xml"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_folder_goes_both_ways_past_a_bad_file(aird, tmp_path):
    runs, stored, back = tmp_path / "runs", tmp_path / "stored", tmp_path / "back"
    runs.mkdir()
    (runs / "a.bad.mzML").write_text(RUN[:5000])
    (runs / "b.1.MZML.GZ").write_bytes(gzip.compress(RUN.encode()))
    (runs / "c.txt").write_text(MGF)
    (runs / "notes.txt").write_text("not a run")
    messages = aird("convert", runs, "-o", stored, status=1).stderr
    assert "a.bad.mzML: spectrum" in messages and "converted 2 of 3 files" in messages
    assert names(stored) == ["b.1.aird", "c.txt.aird"]
    aird("convert", stored, "-o", back)
    aird("convert", stored, "-o", back, "--to", "mzxml")
    assert names(back) == ["b.1.mzML", "b.1.mzXML", "c.txt.mgf", "c.txt.mzXML"]
    assert (back / "c.txt.mgf").read_text() == MGF


def test_two_inputs_never_share_an_output(aird, run, tmp_path):
    (tmp_path / "run.mgf").write_text(MGF)
    messages = aird("convert", run.source, tmp_path / "run.mgf", "--force", status=1).stderr
    assert "same output name" in messages
    assert run.info()["spectra"] == 300


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        ("--lossless --drop-zeros", 2, "cannot be used with"),
        ("--mz-error -1", 2, "from 0 to 1"),
        ("--layers 0", 2, "--layers"),
        ("--compat aird2 --lossless", 2, "cannot be used with"),
        ("-o out.txt", 1, "names no format"),
        ("-o out.mzXML --arrays zstd", 1, "mzXML cannot hold"),
        ("-o out.aird --arrays zlib", 1, "--arrays"),
        ("-o out.mzML --layers 4", 1, "--layers"),
        ("-o nowhere/out.aird", 1, "nowhere"),
    ],
)
def test_wrong_calls(aird, tmp_path, flags, status, cause):
    (tmp_path / "run.mgf").write_text(MGF)
    assert cause in aird("convert", "run.mgf", *flags.split(), status=status, cwd=tmp_path).stderr
    assert names(tmp_path) == ["run.mgf"]


def test_mgf_becomes_valid_mzml_with_its_facts(aird, tmp_path, shared_data):
    back = Converted(aird, tmp_path, MGF * 2, name="1 <run>.mgf").export(suffix=".mzML")
    assert judges.schema_errors(back, shared_data) == ""
    found = judges.spectra(back)[1]
    ion = found["precursorList"]["precursor"][0]["selectedIonList"]["selectedIon"][0]
    assert (found["id"], found["spectrum title"], "negative scan" in found) == (
        "index=1",
        '<a> & "b"',
        True,
    )
    assert ion == {"selected ion m/z": 500.25, "charge state": -2, "peak intensity": 9}
    assert found["scanList"]["scan"][0]["scan start time"] == 3


def test_windows_survive_mzxml(aird, run, tmp_path):
    old = run.export(suffix=".mzXML")
    found = judges.spectra(old)[2]
    assert (found["precursorMz"][0]["precursorMz"], found["precursorMz"][0]["windowWideness"]) == (
        437.5,
        25,
    )
    aird("convert", old, "-o", tmp_path / "again.mzML")
    window = judges.spectra(tmp_path / "again.mzML")[2]["precursorList"]["precursor"][0][
        "isolationWindow"
    ]
    assert list(window.values()) == [437.5, 12.5, 12.5]


def test_filters_scan_windows_and_parents_cross_formats(aird, tmp_path, shared_data):
    limits = element("scanWindow", term(1000501, 50), term(1000500, 900))
    survey = spectrum(
        scan(1, term(1000512, "FTMS + p &amp; ms"), element("scanWindowList", limits, count=1))
    )
    chosen = [
        precursor(*isolation(500)).replace(
            "<precursor>", f'<precursor spectrumRef="scan={number}">'
        )
        for number in (1, 77)
    ]
    old = Converted(aird, tmp_path, mzml(survey, spectrum(level=2, precursors=chosen))).export(
        suffix=".mzXML"
    )
    first, second = judges.spectra(old)
    assert (first["filterLine"], first["startMz"], first["endMz"]) == ("FTMS + p & ms", 50, 900)
    assert [it.get("precursorScanNum") for it in second["precursorMz"]] == ["1", None]
    aird("convert", old, "-o", tmp_path / "again.mzML")
    assert judges.schema_errors(tmp_path / "again.mzML", shared_data) == ""
    first, second = judges.spectra(tmp_path / "again.mzML")
    found = first["scanList"]["scan"][0]
    assert found["filter string"] == "FTMS + p & ms"
    assert list(found["scanWindowList"]["scanWindow"][0].values()) == [50, 900]
    assert second["precursorList"]["precursor"][0]["spectrumRef"] == "scan=1"


def test_mgf_scan_numbers_reach_mzxml(aird, tmp_path):
    run = Converted(aird, tmp_path, MGF.replace("CHARGE", "SCANS=41\nCHARGE"), name="run.mgf")
    assert judges.spectra(run.export(suffix=".mzXML"))[0]["num"] == "41"


def test_windows_by_place_in_the_cycle(aird, tmp_path):
    scans = [old_scan(n + 1, pairs([100, n]), level=1 + (n % 3 > 0), count=1) for n in range(90)]
    (tmp_path / "windows.csv").write_text("start;end\n400;425\n424;450\n")
    run = Converted(
        aird, tmp_path, mzxml(*scans), "--windows", tmp_path / "windows.csv", name="run.mzXML"
    )
    rows = run.rows("xic", "--mz", 100, "--tolerance", "1Th", "--precursor", 440)
    assert [int(row[2]) for row in rows] == list(range(2, 90, 3))


def test_encoding_again_changes_nothing_unasked_and_bounds_add_up(aird, run, tmp_path):
    expected, again = run.export().read_bytes(), tmp_path / "again.aird"
    aird("convert", run.path, "-o", again, "--layers", 3, "--codec", "zstd")
    assert aird("convert", again, "-o", "-", text=False).stdout == expected
    assert json.loads(aird("info", again, "--json").stdout)["precision"] == run.info()["precision"]
    aird("convert", run.path, "-o", again, "-f", "--mz-error", 1e-3)
    assert json.loads(aird("info", again, "--json").stdout)["precision"][
        "mz_error"
    ] == pytest.approx(1e-3 + 5e-7)
    aird("verify", again, "--source", run.source)


def test_verify_prints_the_largest_errors(aird, tmp_path):
    run = Converted(aird, tmp_path, RUN, "--mz-error", 1e-3, "--intensity-error", 0.1)
    report = aird("verify", run.path, "--source", run.source).stdout
    ours, theirs = judges.spectra(run.export()), judges.spectra(run.source)
    error = max(
        np.abs(a["m/z array"] - b["m/z array"]).max() for a, b in zip(ours, theirs, strict=True)
    )
    assert float(re.search(r"m/z error: (\S+)", report)[1]) == error > 1e-4
    assert 0.01 < float(re.search(r"(\S+) relative", report)[1]) <= 0.1


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (
            [spectrum(scan(1), arrays=peaks([100.5, 200.250002]))],
            'spectrum "scan=1": the m/z of point 1',
        ),
        ([spectrum(scan(1), arrays=peaks(intensity=[10, np.nan]))], "the intensity of point 1"),
        ([spectrum(scan(1), arrays=peaks([100.5], [10]))], "number of points"),
        ([spectrum(scan(2))], "the time"),
        ([spectrum(scan(1))] * 2, "more spectra"),
        ([], "the source 0"),
    ],
)
def test_verify_notices_another_source(aird, tmp_path, other, cause):
    run = Converted(aird, tmp_path, mzml(spectrum(scan(1))))
    run.source.write_text(mzml(*other))
    assert cause in aird("verify", run.path, "--source", run.source, status=1).stderr


def positions(text):
    bounds = [[int(end) for end in part.split("-")] for part in text.split(", ")]
    return [position for ends in bounds for position in range(ends[0], ends[-1] + 1)]


def damage(path, fraction):
    data = bytearray(path.read_bytes())
    # Two bits, since salvage puts one right.
    data[int(len(data) * fraction)] ^= 3
    path.write_bytes(data)


@pytest.mark.parametrize("name", ["saved.aird", "saved.mzML"])
def test_salvage_keeps_what_is_whole(aird, run, tmp_path, shared_data, name):
    whole = judges.spectra(run.export())
    damage(run.path, 0.4)
    lost = positions(
        re.search("spectra affected: (.*)", aird("verify", run.path, status=1).stdout)[1]
    )
    assert 0 < len(lost) <= 100
    aird("convert", run.path, "-o", tmp_path / name, status=1)
    messages = aird("convert", run.path, "-o", tmp_path / name, "--salvage").stderr
    assert positions(re.search("spectra are missing, at positions (.*)", messages)[1]) == lost
    if name.endswith(".aird"):
        aird("convert", tmp_path / name)
    saved = tmp_path / "saved.mzML"
    kept = [it for index, it in enumerate(whole) if index not in lost]
    for index, (ours, theirs) in enumerate(zip(judges.spectra(saved), kept, strict=True)):
        assert (ours["index"], ours["id"]) == (index, theirs["id"])
        assert judges.same_bits(ours["m/z array"], theirs["m/z array"])
    assert f'<spectrumList count="{len(kept)}"' in saved.read_text()
    judges.check_index(saved)
    assert judges.schema_errors(saved, shared_data) == ""


def test_salvage_of_nested_scans_is_well_formed(aird, tmp_path):
    def nest(number):
        points = [pairs(np.column_stack(noise())) for _ in range(2)]
        return old_scan(
            number, points[0], old_scan(number + 1, points[1], level=2, count=200), count=200
        )

    run = Converted(aird, tmp_path, mzxml(*map(nest, range(1, 200, 2))), name="run.mzXML")
    damage(run.path, 0.3)
    saved = run.export("--salvage")
    lost = positions(re.search("at positions (.*)", run.messages)[1])
    assert [int(it["num"]) - 1 for it in judges.spectra(saved)] == sorted(
        set(range(200)) - set(lost)
    )
