"""Files converted by the first release export the same bytes for ever."""

import hashlib
import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[3] / "spec" / "version-1" / "exports"
DIGESTS = json.loads((FOLDER / "exports.json").read_text())


def source_of(name: str) -> Path:
    """`indexed.mzML.lossless.aird` was converted from `indexed.mzML`."""
    return FOLDER / name.rsplit(".", 2)[0]


def test_no_frozen_conversion_is_missing():
    assert sorted(path.name for path in FOLDER.glob("*.aird")) == sorted(DIGESTS)
    assert len(DIGESTS) == 16


@pytest.mark.parametrize("name", DIGESTS)
def test_a_frozen_conversion_exports_the_same_bytes(aird, tmp_path, name):
    exported = tmp_path / source_of(name).name
    for flags, digest in DIGESTS[name].items():
        aird("convert", FOLDER / name, "-o", exported, "--force", *flags.split())
        assert hashlib.sha256(exported.read_bytes()).hexdigest() == digest, flags


@pytest.mark.parametrize("name", DIGESTS)
def test_a_frozen_conversion_still_matches_its_source(aird, name):
    aird("verify", FOLDER / name, "--source", source_of(name))
