"""`aird mount`: the files that it shows, and how it behaves as a file system."""

import contextlib
import errno
import gzip
import os
import re
import shutil
import signal
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import judges
import numpy as np
import pytest
from mounting import mount_points, mounted

FROZEN = Path(__file__).resolve().parents[2] / "spec" / "version-1" / "exports"
NOBODY = 65534


@pytest.fixture(scope="module")
def source(aird, tmp_path_factory):
    path = tmp_path_factory.mktemp("source") / "run.mzML"
    aird("synthesize", "-o", path, "--windows", 3, "--cycles", 60, "--points", 400)
    aird("convert", path, "--lossless")
    return path


@pytest.fixture
def study(source, tmp_path):
    folder = tmp_path / "study"
    folder.mkdir()
    shutil.copy(source.with_suffix(".aird"), folder)
    return folder


@pytest.fixture
def mount(aird_binary, study, tmp_path):
    with mounted(aird_binary, study, tmp_path / "view") as mount:
        yield mount


def check_offsets(data):
    tags = re.finditer(rb"<!--.*?-->|<(?:\w+:)?(spectrum|chromatogram)\s", data, re.S)
    offsets = re.findall(rb'offset idRef="[^"]*"[^>]*>(\d+)<', data)
    assert [int(offset) for offset in offsets] == [tag.start() for tag in tags if tag[1]]
    offset = int(re.search(rb"indexListOffset>(\d+)<", data)[1])
    assert re.match(rb"<(\w+:)?indexList ", data[offset:])
    assert b"fileChecksum>0<" in data


def without_checksum(data):
    return re.sub(rb"(fileChecksum>)\w+", rb"\g<1>0", data)


def test_a_lossless_run_is_its_plain_export(aird, study, mount):
    export = aird("convert", study / "run.aird", "--arrays", "plain", "-o", "-", text=False).stdout
    path = mount.path / "run.mzML"
    assert path.stat().st_size == len(without_checksum(export))
    assert path.read_bytes() == without_checksum(export)
    check_offsets(path.read_bytes())


def test_version_1_files_of_every_source_hold_what_their_exports_do(aird, aird_binary, tmp_path):
    with mounted(aird_binary, FROZEN, tmp_path / "view") as mount:
        runs = sorted(FROZEN.glob("*.aird"))
        assert sorted(path.stem for path in mount.path.iterdir()) == sorted(it.stem for it in runs)
        for run in runs:
            shown, export = mount.path / f"{run.stem}.mzML", tmp_path / f"{run.stem}.mzML"
            aird("convert", run, "-o", export, "--arrays", "plain")
            if run.name.startswith("utf16"):
                assert [item[0] for item in judges.outline(shown)] == [
                    item[0] for item in judges.outline(export)
                ]
            else:
                check_offsets(shown.read_bytes())
            # Read back, since pyteomics does not take every oddity that these files hold.
            aird("convert", shown, "--lossless", "-fo", tmp_path / "again.aird")
            aird("verify", tmp_path / "again.aird", "--source", export)


@pytest.mark.parametrize(
    "name",
    [
        "allions_agilent_25cyc.mzML",
        "integer_arrays_SYNTHETIC.mzML",
        "leco_paramgroups_bom.mzML",
        "mzxml21_nested_lcq.mzXML",
        "numpress_linear_slof_zlib.mzML",
        "sciex_dda.mgf",
        "srm_shimadzu_nonascii.mzML",
        "unsorted_mz_qe_1606scans.mzML.gz",
    ],
)
def test_real_runs_have_their_sources_points(aird, shared_data, study, mount, tmp_path, name):
    source = shared_data / "runs" / name
    aird("convert", source, "--lossless", "-o", study / "real.aird")
    shown = mount.path / "real.mzML"
    check_offsets(shown.read_bytes())
    for read in [judges.spectra, judges.chromatograms]:
        for wanted, found in zip(read(source), read(shown), strict=True):
            for key in {"m/z array", "time array", "intensity array"} & wanted.keys():
                assert np.array_equal(wanted[key], found[key])
    if ".mzML" not in name or not judges.schema_errors(source, shared_data):
        assert not judges.schema_errors(shown, shared_data)


def test_upstream_files_are_shown_too(aird, source, study, mount):
    aird("convert", source, "-o", study / "old.aird", "--compat", "aird2", "--mz-decimals", 5)
    pairs = zip(judges.spectra(source), judges.spectra(mount.path / "old.mzML"), strict=True)
    for wanted, found in pairs:
        assert np.allclose(wanted["m/z array"], found["m/z array"], rtol=0, atol=1e-5)


def test_readers_at_once_get_the_same_bytes(mount, aird_binary, study, tmp_path):
    whole = (mount.path / "run.mzML").read_bytes()
    starts = np.random.default_rng(1).integers(len(whole), size=200)
    with (
        mounted(aird_binary, study, tmp_path / "uncached") as other,
        (other.path / "run.mzML").open("rb") as file,
        ThreadPoolExecutor(6) as pool,
    ):
        parts = pool.map(lambda start: os.pread(file.fileno(), 30_000, start), starts)
        assert list(parts) == [whole[start : start + 30_000] for start in starts]


def test_the_view_follows_the_folder(aird, study, mount):
    (study / "day 2").mkdir()
    shutil.copy(study / "run.aird", study / "day 2" / "µ.1.AIRD")
    (study / "notes.txt").write_text("not shown")
    (study / "loop").symlink_to(study)
    shown = sorted(str(path.relative_to(mount.path)) for path in mount.path.rglob("*"))
    assert shown == ["day 2", "day 2/µ.1.mzML", "run.mzML"]
    whole = (mount.path / "day 2" / "µ.1.mzML").read_bytes()

    with (mount.path / "run.mzML").open("rb") as opened_before:
        aird("convert", FROZEN / "pages.mgf", "-fo", study / "run.aird")
        assert b"Mascot MGF format" in (mount.path / "run.mzML").read_bytes()
        assert opened_before.read() == whole


def test_a_mount_inside_its_folder_does_not_show_itself(aird, aird_binary, study):
    with mounted(aird_binary, study, study / "mzml") as mount:
        assert os.listdir(mount.path) == ["run.mzML"]
    assert not (study / "mzml").exists()
    assert "would hide" in aird("mount", study, study, status=1).stderr


def test_nothing_can_be_written(mount):
    for path in [mount.path / "run.mzML", mount.path / "new.txt"]:
        with pytest.raises(OSError, match="Read-only"):
            path.write_text("no")


def test_damage_is_an_error_and_costs_only_its_part(study, mount):
    whole = (mount.path / "run.mzML").read_bytes()
    data = bytearray((study / "run.aird").read_bytes())
    data[len(data) // 2] ^= 1
    (study / "flipped.aird").write_bytes(data)
    (study / "other.aird").write_bytes(gzip.compress(b"not a run"))

    failures = 0
    with (mount.path / "flipped.mzML").open("rb") as file:
        for start in range(0, len(whole), 4096):
            try:
                assert os.pread(file.fileno(), 4096, start) == whole[start : start + 4096]
            except OSError as error:
                assert error.errno == errno.EIO
                failures += 1
    assert 0 < failures < len(whole) / 4096 / 2
    with pytest.raises(OSError, match="Input/output error"):
        (mount.path / "other.mzML").read_bytes()
    messages = mount.stop()
    assert re.search(r"flipped.aird: spectrum \d+", messages) and "other.aird" in messages


def test_a_run_that_is_cut_short_while_open_is_an_error(study, mount):
    with (mount.path / "run.mzML").open("rb") as file:
        os.truncate(study / "run.aird", 100)
        with pytest.raises(OSError, match="Input/output error"):
            file.read()
    assert "changed while" in mount.stop()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_unmounts_even_while_a_file_is_open(mount, number):
    if signal.getsignal(number) == signal.SIG_IGN:
        pytest.skip("the tests were started with this signal ignored")
    descriptor = os.open(mount.path / "run.mzML", os.O_RDONLY)
    mount.process.send_signal(number)
    assert mount.process.wait(30) == 0
    assert str(mount.path) not in mount_points()
    with contextlib.suppress(OSError):
        os.close(descriptor)


def test_no_other_user_can_read(aird_binary, study):
    if os.geteuid() != 0:
        pytest.skip("needs to act as another user")
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        with mounted(aird_binary, study, Path(folder) / "view") as mount:
            subprocess.run(["ls", folder], user=NOBODY, check=True, capture_output=True)
            command = ["cat", mount.path / "run.mzML"]
            done = subprocess.run(command, user=NOBODY, check=False, capture_output=True)
            mount.stop()
    assert done.returncode != 0 and done.stdout == b""
