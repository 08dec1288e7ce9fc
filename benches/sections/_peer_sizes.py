"""The size of a run in other formats, which is cached because Aird has no part in it."""

import lzma
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from harness import Bench, Unavailable, log, run
from harness.bench import digest


def install_msconvert() -> None:
    if shutil.which("msconvert"):
        return
    try:
        run("apt-get", "update")
        run("apt-get", "install", "--yes", "libpwiz-tools")
    except RuntimeError as failure:
        raise Unavailable("needs ProteoWizard's msconvert (Debian: libpwiz-tools)") from failure


def msconvert(source: Path, output: Path, *flags: str) -> Path:
    run(
        "msconvert",
        source,
        "--mzML",
        "--zlib",
        *flags,
        "-o",
        output.parent,
        "--outfile",
        output.name,
    )
    return output


def zlib_mzml(source: Path, scratch: Path) -> Path:
    return msconvert(source, scratch / "zlib.mzML")


def numpress_mzml(source: Path, scratch: Path) -> Path:
    return msconvert(source, scratch / "numpress.mzML", "--numpressLinear", "--numpressSlof")


def mzmlb(source: Path, scratch: Path) -> Path:
    output = scratch / "run.mzMLb"
    output.unlink(missing_ok=True)
    run(sys.executable, "-m", "sections._mzmlb", zlib_mzml(source, scratch), output)
    return output


def xz(source: Path, scratch: Path) -> Path:
    output = scratch / "run.xz"
    output.write_bytes(lzma.compress(source.read_bytes(), preset=9))
    return output


WRITERS: dict[str, Callable[[Path, Path], Path]] = {
    "zlib mzML": zlib_mzml,
    "Numpress mzML": numpress_mzml,
    "mzMLb": mzmlb,
    "xz": xz,
}


def peer_size(bench: Bench, source: Path, peer: str) -> int | None:
    """None where the peer cannot convert the file. A failure is tried again next time."""

    def record(path: Path) -> None:
        install_msconvert()
        path.write_text(str(WRITERS[peer](source, bench.scratch).stat().st_size))

    key = digest(source, Path(__file__), Path(__file__).with_name("_mzmlb.py"))
    try:
        return int(
            bench.cached(f"{source.stem}-{WRITERS[peer].__name__}-{key}", record).read_text()
        )
    except RuntimeError as failure:
        log(f"{peer} cannot hold {source.name}: {str(failure).strip().splitlines()[-1]}")
        return None
