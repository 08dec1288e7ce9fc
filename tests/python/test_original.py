"""`--original` gives the source's very bytes, or an error and no output."""

import base64
import gzip
import hashlib
import re
import subprocess
import sys
import zlib
from pathlib import Path

import judges
import numpy as np
import pytest
from handmade import INTENSITY, MZ, ZLIB, binary, mzml, mzxml, old_scan, pairs, spectrum, term

ROOT = Path(__file__).resolve().parents[2]
FROZEN = ROOT / "spec" / "version-1" / "exports"
SOURCES = sorted(path.name for path in FROZEN.glob("*.m*") if path.suffix not in (".aird", ".md"))


def restored_by_the_second_reader(path):
    command = [sys.executable, ROOT / "spec" / "markup.py", path]
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout


def deflated(deflate, count=3, points=3000):
    """An mzML file whose arrays `deflate` makes from their bytes, rank and spectrum's number."""
    random = np.random.default_rng(1)

    def arrays(number):
        mz = np.sort(random.uniform(100, 900, points)).round(2)
        columns = {MZ: mz, INTENSITY: random.poisson(0.7, points).astype("f8")}
        return [
            binary(deflate(values.tobytes(), rank, number), term(1000523), term(ZLIB), term(kind))
            for rank, (kind, values) in enumerate(columns.items())
        ]

    return mzml(*(spectrum(arrays=arrays(number), length=points) for number in range(count)))


def deflate(data, level=6, window=15, memory=8, strategy=0):
    deflater = zlib.compressobj(level, zlib.DEFLATED, window, memory, strategy)
    return deflater.compress(data) + deflater.flush()


def flushed_halfway(data, *_):
    deflater = zlib.compressobj()
    start = deflater.compress(data[:100]) + deflater.flush(zlib.Z_FULL_FLUSH)
    return start + deflater.compress(data[100:]) + deflater.flush()


def verdict(aird, run, *flags):
    return re.findall("same bytes|same values and text", aird("verify", run.path, *flags).stdout)


def refusal(aird, run, name="back.mzML"):
    before = sorted(run.path.parent.iterdir())
    done = aird("convert", run.path, "-o", run.path.with_name(name), "--original", status=1)
    assert sorted(run.path.parent.iterdir()) == before
    return done.stderr


@pytest.fixture
def indexed(convert):
    return convert(mzml(*[spectrum()] * 12), "--lossless").export().read_text()


def shuffled_index(text):
    entries = re.findall(r"\s*<offset .*</offset>", text)
    return text.replace("".join(entries), "".join(entries[::-2] + entries[:2]))


ODDITIES = {
    "as it is": lambda text: text.encode(),
    "CRLF, so wrong offsets": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-32 with no mark": lambda text: text.encode("utf-32-be"),
    "Latin-1": lambda text: text.replace("scan=", "é=").encode("latin-1"),
    "no checksum": lambda text: re.sub("[0-9a-f]{40}", "0", text).encode(),
    "padded offsets": lambda text: re.sub(r">(\d+)</off", r">00\1</off", text).encode(),
    "entries out of order": lambda text: shuffled_index(text).encode(),
    "ids that repeat": lambda text: re.sub(r"scan=\d+", "scan=1", text).encode(),
    "a comment in the index": lambda text: text.replace("</index>", "<!--\1--></index>").encode(),
    "wrong lengths": lambda text: text.replace('Length="', 'Length="1').encode(),
    "padding": lambda text: text.encode() + b"<!-- end -->\0\0\x1a",
}


@pytest.mark.parametrize("oddity", ODDITIES)
def test_plain_arrays_always_come_back(aird, convert, indexed, oddity):
    run = convert(ODDITIES[oddity](indexed), "--lossless")
    assert run.export("--original").read_bytes() == run.content
    assert run.info()["description"]["source_sha256"] == hashlib.sha256(run.content).hexdigest()
    assert verdict(aird, run, "--source", run.source) == ["same bytes"]
    assert restored_by_the_second_reader(run.path) == run.content


@pytest.mark.parametrize("name", SOURCES)
def test_every_format_comes_back(convert, name):
    run = convert((FROZEN / name).read_bytes(), "--original", name=name)
    assert run.export("--original").read_bytes() == run.content
    if b"Numpress" not in run.content:
        assert restored_by_the_second_reader(run.path) == run.content


@pytest.mark.parametrize("name", ["utf16.mzML", "prefixed-latin1.mzML", "styles.mgf"])
def test_the_second_reader_restores_version_1(name):
    stored = FROZEN / f"{name}.lossless.aird"
    assert restored_by_the_second_reader(stored) == (FROZEN / name).read_bytes()


@pytest.mark.parametrize(
    "settings",
    [
        lambda data, *_: deflate(data),
        lambda data, *_: deflate(data, level=1),
        lambda data, *_: deflate(data, level=3, window=11),
        lambda data, *_: deflate(data, level=8, memory=4, strategy=zlib.Z_FILTERED),
        lambda data, *_: deflate(data, strategy=zlib.Z_RLE),
        lambda data, rank, _: deflate(data, level=(4, 5)[rank]),
        lambda data, _, number: deflate(data, level=(1, 6, 9)[number]),
    ],
)
def test_stock_zlib_comes_back_at_any_settings(convert, settings):
    run = convert(deflated(settings), "--lossless")
    assert run.export("--original").read_bytes() == run.content


def test_a_long_run_comes_back_in_the_same_way_on_any_threads(aird, convert, tmp_path):
    run = convert(deflated(lambda data, *_: deflate(data, level=2), count=200), "--lossless")
    assert run.export("--original").read_bytes() == run.content
    aird("convert", run.source, "-o", tmp_path / "one.aird", "--lossless", "--threads", 1)
    assert (tmp_path / "one.aird").read_bytes() == run.path.read_bytes()


def test_zlib_in_mzxml_keeps_even_a_wrong_length(convert):
    scans = [old_scan(n, pairs(np.arange(200) * n, packed=True), count=100) for n in (1, 2)]
    run = convert(mzxml(*scans).replace('Len="', 'Len="9', 1), "--lossless", name="run.mzXML")
    assert run.export("--original").read_bytes() == run.content
    assert restored_by_the_second_reader(run.path) == run.content


@pytest.mark.parametrize(
    ("settings", "is_stored_twice"),
    [(flushed_halfway, True), (lambda data, _, number: deflate(data, level=2 + number), False)],
)
def test_other_streams_need_the_flag_at_conversion(aird, convert, settings, is_stored_twice):
    run = convert(deflated(settings, points=400), "--lossless")
    assert "with --original" in refusal(aird, run)
    assert aird("convert", run.path, "-o", "-", "--original", status=1).stdout == ""
    assert verdict(aird, run) == ["same values and text"]

    run = convert(run.content, "--original")
    assert ("stored twice" in run.messages) == is_stored_twice
    assert run.export("--original").read_bytes() == run.content
    assert verdict(aird, run, "--source", run.source) == ["same bytes"]


def test_a_gzipped_source_comes_back_packed_or_not(aird, convert, indexed):
    run = convert(gzip.compress(indexed.encode()), "--lossless", name="run.mzML.gz")
    assert run.export("--original", suffix=".mzML.gz").read_bytes() == run.content
    assert run.export("--original", suffix=".mzML").read_text() == indexed
    assert "gzipped" in run.messages

    halves = gzip.compress(indexed[:99].encode()) + gzip.compress(indexed[99:].encode())
    assert "gzip" in refusal(aird, convert(halves, "--lossless"), "other.mzML.gz")


def test_what_cannot_be_the_source_is_refused(aird, convert, indexed, tmp_path):
    assert "--lossless" in refusal(aird, convert(indexed), "other.mzML")
    run = convert(indexed, "--lossless")
    assert "the source was mzML" in refusal(aird, run, "other.mzXML")
    assert "not gzipped" in refusal(aird, run, "other.mzML.gz")
    aird("convert", run.path, "-o", tmp_path / "other.mzML", "--original", "--no-index", status=1)
    run.path.write_bytes((FROZEN / "indexed.mzML.lossless.aird").read_bytes())
    assert "version 1" in refusal(aird, run, "other.mzML")
    assert verdict(aird, run) == ["same values and text"]


def test_verify_tells_another_file_with_the_same_content(aird, convert, indexed):
    run = convert(indexed, "--lossless")
    run.source.write_text(ODDITIES["no checksum"](indexed).decode())
    assert verdict(aird, run, "--source", run.source) == ["same values and text"]
    assert verdict(aird, run, "--quick") == []


def test_encoding_again_keeps_the_original(aird, convert, indexed, tmp_path):
    run = convert(indexed, "--lossless")
    aird("convert", run.path, "-o", tmp_path / "again.aird", "--layers", 2)
    assert aird("convert", tmp_path / "again.aird", "-o", "-", "--original").stdout == indexed


def test_irregular_base64_comes_back(convert):
    text = base64.b64encode(np.array([100.5, 200.25]).tobytes()).decode()
    run = convert(mzml(spectrum()).replace(text, f"\n {text[:7]}\n{text[7:-2]}"), "--lossless")
    assert run.export("--original").read_bytes() == run.content
    assert restored_by_the_second_reader(run.path) == run.content


@pytest.mark.parametrize("name", ["faims.mzML", "mzxml21_nested_lcq.mzXML", "sciex_dda.mgf"])
def test_the_second_reader_restores_public_runs(convert, shared_data, name):
    run = convert(judges.content(shared_data / "runs" / name), "--lossless", name=name)
    assert restored_by_the_second_reader(run.path) == run.content


def test_our_own_zlib_arrays_come_back(aird, convert, tmp_path):
    aird("synthesize", "-o", tmp_path / "made.mzML", "--cycles", 2)
    run = convert((tmp_path / "made.mzML").read_bytes(), "--lossless")
    assert run.export("--original").read_bytes() == run.content
    run = convert(run.export().read_bytes(), "--lossless")
    assert run.export("--original").read_bytes() == run.content
