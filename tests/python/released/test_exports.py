"""Files converted by a release export the same bytes for ever."""

import hashlib
import json
from pathlib import Path

import pytest

SPEC = Path(__file__).resolve().parents[3] / "spec"
FOLDERS = [SPEC / "version-1" / "exports", SPEC / "version-2" / "exports"]
DIGESTS = {
    folder / name: digests
    for folder in FOLDERS
    for name, digests in json.loads((folder / "exports.json").read_text()).items()
}
each_conversion = pytest.mark.parametrize(
    "path", DIGESTS, ids=lambda path: f"{path.parents[1].name}-{path.name}"
)


def source_of(path: Path) -> Path:
    """`indexed.mzML.lossless.aird` was converted from `indexed.mzML`."""
    return FOLDERS[0] / path.name.rsplit(".", 2)[0]


def test_no_frozen_conversion_is_missing():
    assert sorted(path for folder in FOLDERS for path in folder.glob("*.aird")) == sorted(DIGESTS)
    assert len(DIGESTS) == 32


@each_conversion
def test_a_frozen_conversion_exports_the_same_bytes(aird, tmp_path, path):
    exported = tmp_path / source_of(path).name
    for flags, digest in DIGESTS[path].items():
        aird("convert", path, "-o", exported, "--force", *flags.split())
        assert hashlib.sha256(exported.read_bytes()).hexdigest() == digest, flags


@each_conversion
def test_a_frozen_conversion_still_matches_its_source(aird, path):
    aird("verify", path, "--source", source_of(path))
