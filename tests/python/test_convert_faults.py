"""Bad input and failing machines give a clear error, and leave nothing that looks finished."""

import gzip
import os
import re
import resource
import signal
import subprocess
import sys
import time
import zlib

import pytest
from handmade import (
    INTENSITY,
    MZ,
    ZLIB,
    Converted,
    array,
    binary,
    mzml,
    mzxml,
    old_scan,
    pairs,
    peaks,
    reference,
    spectrum,
    term,
)

GOOD = mzml(spectrum(), spectrum(), spectrum())
SECOND = GOOD.index('<spectrum index="1"')
MGF = "BEGIN IONS\nTITLE=one\n100 1\nEND IONS\nBEGIN IONS\nTITLE=two\n100 1\n200 2\nEND IONS\n"
GIB = 1 << 30


@pytest.fixture
def refusal(aird, tmp_path):
    def run(content, *flags, **options):
        path = tmp_path / "bad.mzML"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        message = aird("convert", path, *flags, status=1, **options).stderr
        assert list(tmp_path.iterdir()) == [path]
        assert "bad." in message
        return message

    return run


def in_second(old, new):
    """The file with a change in its second spectrum, and where that change is."""
    at = GOOD.index(old, SECOND)
    return GOOD[:at] + new + GOOD[at + len(old) :], at


@pytest.mark.parametrize("target", [[], ["--to", "mgf"]])
@pytest.mark.parametrize(
    ("old", "new", "shift", "cause"),
    [
        ("</binaryDataArrayList>", "</binaryDataArrayLost>", 0, "broken XML"),
        ('<cvParam cvRef="MS"', "<cvParam cvRef=MS", 0, "broken XML"),
        ("<binary>AAAA", "<binary>AA*A", 10, "bad base64"),
        ("<binary>AAAA", "<binary>A", 8, "bad base64"),
        (peaks()[1], array(INTENSITY, [1, 2, 3]), 0, "unequal length"),
        (peaks()[1], array(INTENSITY, []), 0, "unequal length"),
        (peaks()[0], binary(b"not zlib", term(1000523), term(ZLIB), term(MZ)), 0, "bad zlib"),
        (peaks()[0], binary(b"12345", term(1000523), term(MZ)), 0, "5 bytes"),
        (peaks()[0], binary(b"12345678", term(MZ)), 0, "no value type"),
        (peaks()[0], binary(b"123", term(1002312), term(MZ)), 0, "Numpress"),
        (peaks()[0], binary(b"", term(1000523), term(1002841), term(MZ)), 0, "MS:1002841"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_name_the_spectrum_and_the_byte(refusal, old, new, shift, cause, target):
    text, at = in_second(old, new)
    assert re.search(f'spectrum "scan=2": byte {at + shift}: .*{cause}', refusal(text, *target))


def test_downloads_cut_short(refusal):
    cut = GOOD.index("<binary>", SECOND) + 12
    assert f'spectrum "scan=2": byte {cut}: the file is cut short' in refusal(GOOD[:cut])
    assert f'after spectrum "scan=1": byte {SECOND}: the file is cut short' in refusal(
        GOOD[:SECOND]
    )
    assert re.search(
        r'spectrum "scan=2": byte \d+: .*cut short', refusal(gzip.compress(GOOD.encode(), 0)[:cut])
    )
    assert 'spectrum "scan=2"' in refusal(GOOD[:cut].ljust(len(GOOD), "\0"))
    assert "cut short" in refusal(gzip.compress(GOOD.encode())[:-4])
    assert f'spectrum "two": byte {len(MGF) - 9}: the file is cut short' in refusal(MGF[:-9])


def test_broken_mzxml_and_mgf(refusal):
    assert re.search(
        r'"scan=7": byte \d+: arrays of unequal length',
        refusal(mzxml(old_scan(7, pairs([1, 2, 3])))),
    )
    assert f'"two": byte {MGF.index("200")}: "200,5 2" is not a peak' in refusal(
        MGF.replace("200", "200,5")
    )
    assert "before END IONS" in refusal(MGF.replace("END IONS\n", "", 1))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"mz,intensity\n1,2\n", "not an mzML, mzXML, MGF or Aird file"),
        (b"<html><body>404</body></html>", "root element is <html>"),
        (b"\x89HDF\r\n\x1a\n", "mzMLb"),
        (GOOD + GOOD, "follows the end"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_wrong_kinds_of_file(refusal, content, cause):
    assert cause in refusal(content)


def test_a_missing_file(aird, tmp_path):
    assert "none.mzML: No such file" in aird("convert", tmp_path / "none.mzML", status=1).stderr
    assert not list(tmp_path.iterdir())


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (GIB, GIB))


def deflated_zeros(megabytes):
    packer = zlib.compressobj()
    first, later = (
        packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2)
    )
    checksum = (megabytes << 20) % 65521 << 16 | 1
    return first + later * (megabytes - 1) + b"\x03\x00" + checksum.to_bytes(4, "big")


def endless(start, filler):
    return gzip.compress(start.encode()) + gzip.compress(filler * ((1 << 22) // len(filler))) * 1000


def bombs():
    def exploding(megabytes, *terms):
        return binary(deflated_zeros(megabytes), *map(term, terms), term(MZ))

    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    yield (
        "zlib",
        mzml(*[spectrum(arrays=[exploding(2000, 1000523, ZLIB)], length=2**40)] * 3),
        "limit",
    )
    yield "many arrays", mzml(spectrum(arrays=[exploding(60, 1000521, ZLIB)] * 60)), "limit"
    nibbles = binary(zlib.compress(b"\x88" * (60 << 20)), term(1002747), term(MZ))
    yield "numpress", mzml(spectrum(arrays=[nibbles])), "limit"
    yield "gzip in an array", endless(GOOD[: GOOD.index("<binary>") + 8], b"AAAA"), "limit"
    yield "gzip in the header", endless(GOOD[: GOOD.index("<run")], b" "), "limit"
    yield "gzip in a comment", endless(GOOD[:SECOND] + "<!--", b"-"), "limit"
    yield "gzip in MGF", endless(MGF, b"#" * 99 + b"\n"), "limit"
    yield "nesting", GOOD.replace("<run", "<a>" * 100_000 + "<run"), "nest"
    yield "nesting in a spectrum", in_second("<cvParam", "<a>" * 100_000 + "<cvParam")[0], "nest"
    yield (
        "groups",
        mzml(spectrum(reference("g") * 50_000), groups={"g": [term(1000130)] * 50_000}),
        "limit",
    )
    yield "entities", GOOD.replace("?>", f'?><!DOCTYPE m [<!ENTITY e0 "x">{entities}]>'), "entities"
    yield (
        "external entity",
        GOOD.replace("?>", '?><!DOCTYPE m [<!ENTITY e SYSTEM "bad.mzML">]>'),
        "entities",
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory limit")
@pytest.mark.parametrize(("content", "cause"), [pytest.param(*it[1:], id=it[0]) for it in bombs()])
def test_bombs_are_refused_within_a_gibibyte(refusal, content, cause):
    assert cause in refusal(content, "--threads", 2, preexec_fn=capped, timeout=120)


def test_declared_counts_allocate_nothing(aird, tmp_path):
    text = mzml(spectrum(arrays=peaks(packed=True), length=2**62)).replace(
        'count="1"', f'count="{2**62}"'
    )
    (tmp_path / "run.mzML").write_text(text)
    assert "stated number" in aird("convert", tmp_path / "run.mzML", preexec_fn=capped).stderr


@pytest.mark.parametrize("name", ["out.aird", "out.mzML", "out.mgf.gz"])
def test_a_full_disk_keeps_the_earlier_output(aird, tmp_path, name):
    def full():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))

    (tmp_path / "run.mzML").write_text(GOOD)
    (tmp_path / name).write_text("earlier")
    done = aird(
        "convert", tmp_path / "run.mzML", "-o", tmp_path / name, "-f", status=1, preexec_fn=full
    )
    assert f"{name}: File too large" in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "run.mzML": GOOD,
        name: "earlier",
    }


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("name", ["out.aird", "out.mzXML"])
def test_a_stopped_conversion_leaves_no_output(aird, aird_binary, tmp_path, how, name):
    with subprocess.Popen(
        [aird_binary, "convert", "-", "-o", tmp_path / name], stdin=subprocess.PIPE
    ) as process:
        process.stdin.write((GOOD[:SECOND] + spectrum() * 2000).encode())
        process.stdin.flush()
        assert list(tmp_path.iterdir())
        process.send_signal(how)
        assert process.wait() != 0
    left = list(tmp_path.iterdir())
    assert all(path.name.endswith(".partial") and how == signal.SIGKILL for path in left)
    for path in left:
        os.utime(path, (time.time() - 60,) * 2)
    aird("convert", "-", "-o", tmp_path / "next.mgf", input=MGF)
    assert [path.name for path in tmp_path.iterdir()] == ["next.mgf"]


def test_outputs_are_not_replaced_unasked_and_inputs_never(aird, tmp_path):
    run = Converted(aird, tmp_path, GOOD)
    assert "--force" in aird("convert", run.source, status=1).stderr
    assert "--force" in aird("convert", run.path, status=1).stderr
    (tmp_path / "soft.mzML").symlink_to(run.source)
    (tmp_path / "hard.mzML").hardlink_to(run.source)
    for name in ("run.mzML", "soft.mzML", "hard.mzML"):
        assert (
            "is the input"
            in aird("convert", run.source, "-o", tmp_path / name, "-f", status=1).stderr
        )
    index = run.path.with_name("run.aird.json")
    assert "is the input" in aird("convert", index, "-o", run.path, "-f", status=1).stderr
    assert run.source.read_text() == GOOD
