"""Checks that spec/reader.py, made from SPEC.md alone, reads what the Rust reader reads."""

import base64
import importlib.util
import json
import re
import zlib
from pathlib import Path

import jsonschema
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
FROZEN = sorted((ROOT / "spec").glob("version-*/*.aird"))
SCHEMA = json.loads((ROOT / "schema" / "index.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
POLARITY = {1: "positive", -1: "negative", None: None}
PRECURSOR = [
    "target_mz",
    "selected_mz",
    "lower_offset",
    "upper_offset",
    "charge",
    "intensity",
    "energy",
]

_spec = importlib.util.spec_from_file_location("second_reader", ROOT / "spec" / "reader.py")
second = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(second)


def example():
    """The bytes of the spec's example, whose stated offsets must be right."""
    listing = re.search(r"```hex\n(.*?)```", (ROOT / "SPEC.md").read_text(), re.DOTALL)[1]
    data = b""
    for line in filter(None, listing.splitlines()):
        offset, *octets = line.partition("|")[0].split()
        assert int(offset) == len(data)
        data += bytes.fromhex("".join(octets))
    return data


def finite(numbers):
    """JSON has no infinity or NaN, so the Rust reader prints null for them."""
    return [x if x is not None and np.isfinite(x) else None for x in numbers]


def precursors(row):
    return [
        dict(zip(PRECURSOR, finite(numbers), strict=True), activation=method or None)
        for *numbers, method in row["precursors"]
    ]


def spectrum_meta(row):
    """A row under the names that the Rust reader uses."""
    columns = finite(row["columns"])
    polarity, tic, mz, intensity, level, faims, mobility, low, high, profile = columns[:10]
    return {
        "index": row["position"],
        "id": row["id"],
        "rt": row["time"],
        "polarity": POLARITY[polarity],
        "tic": tic,
        "base_peak_mz": mz,
        "base_peak_intensity": intensity,
        "ms_level": level,
        "faims_voltage": faims,
        "mobility": mobility,
        "mobility_range": None if low is None else [low, high],
        "representation": {1: "profile", 0: "centroid", None: None}[profile],
        "precursors": precursors(row),
        **facts(row),
    }


def facts(row):
    scan, function, scan_type, lock_mass, source_energy, injection_time = finite(row["facts"])
    analyser, filter_string, parent_id = (text or None for text in row["texts"])
    return {
        "scan": scan,
        "function": function,
        "scan_type": {0: "full", 1: "sim", 2: "zoom", None: None}[scan_type],
        "lock_mass": bool(lock_mass),
        "source_energy": source_energy,
        "injection_time": injection_time,
        "scan_ranges": row["scan_ranges"],
        "analyser": analyser,
        "filter_string": filter_string,
        "parent_id": parent_id,
    }


def chromatogram_meta(row):
    return {
        "index": row["position"],
        "id": row["id"],
        "polarity": POLARITY[row["columns"][0]],
        "precursor": next(iter(precursors(row)), None),
        "product_mz": row["columns"][10],
        "seconds_per_unit": row["columns"][11],
    }


def bits(streams):
    return [np.array(values, "<f8").tobytes() for values in streams]


def compare(aird, path, positions):
    """Checks some spectra against `aird spectrum`, and the index against its schema and copy."""
    reader = second.Reader(path.read_bytes())
    copy = json.loads(path.with_suffix(".aird.json").read_text())
    VALIDATOR.validate(reader.index)
    VALIDATOR.validate(copy)
    assert copy == reader.index
    for position in positions:
        row = reader.spectra[position]
        done = aird("spectrum", path, "--index", row["position"], "--format", "json")
        expected = json.loads(done.stdout)
        streams = [expected.pop("mz"), expected.pop("intensity")]
        streams += [array["values"] for array in expected.pop("arrays")]
        assert spectrum_meta(row) == expected
        assert bits(reader.points(row)) == bits(streams)
    return reader


def test_the_example_reads_as_the_spec_says():
    reader = second.Reader(example())
    assert [(row["id"], row["time"]) for row in reader.spectra] == [("scan=1", 0), ("scan=2", 0.5)]
    assert [row["columns"][:5] for row in reader.spectra] == [
        [None, 40, 200.25, 30, 1],
        [None, 20, 100.5, 20, 1],
    ]
    assert [reader.points(row).tolist() for row in reader.spectra] == [
        [[100.5, 200.25], [10, 30]],
        [[100.5], [20]],
    ]
    assert (reader.markup, reader.chromatograms) == (b"", [])


def test_damage_to_any_byte_that_is_read_is_noticed():
    whole = example()
    # Only salvage reads the manifest and the copy of the index, whose length is its first entry.
    spare_end = 16 + whole[16] + second.Fields(whole[21:]).varint()
    for offset in [*range(16), *range(spare_end, len(whole))]:
        data = bytearray(whole)
        data[offset] ^= 1
        with pytest.raises(ValueError, match="checksum|not an Aird file|cut short"):
            reader = second.Reader(bytes(data))
            reader.points(reader.spectra[0])


def test_a_later_version_is_refused_by_number():
    header = example()[:8] + (99).to_bytes(4, "little")
    with pytest.raises(ValueError, match="version 99"):
        second.Reader(header + zlib.crc32(header).to_bytes(4, "little") + example()[16:])


def test_the_frozen_files_hold_every_choice_of_a_recipe():
    recipes = [recipe for path in FROZEN for recipe in second.Reader(path.read_bytes()).recipes]
    # A timsTOF's recipe is of another kind, with none of these choices.
    recipes = [recipe for recipe in recipes if isinstance(recipe, second.Recipe)]
    streams = [stream for recipe in recipes for stream in recipe.streams]
    assert {recipe.flags & 9 for recipe in recipes} == {0, 1, 8, 9}
    assert {recipe.order for recipe in recipes} == {0, 1, 2, 3}
    assert {recipe.spacing for recipe in recipes if recipe.flags & 4} == {0, 1, 2, 3}
    assert {mapping.kind for mapping, _, _ in streams} == set(range(7))
    columns = [column for _, _, column in streams] + [r.steps for r in recipes if r.flags & 4]
    assert {column.context for column in columns} == {0, 1, 2, 3}
    for role in range(3):
        assert {column.rule >> 2 * role & 3 for column in columns} == {0, 1, 2}


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_frozen_files_read_bit_for_bit(path):
    reader = second.Reader(path.read_bytes())
    expected = json.loads(path.with_suffix(".expected.json").read_text())
    VALIDATOR.validate(reader.index)
    assert reader.markup == base64.b64decode(expected["markup"])
    for kind, axis, meta in (
        ("spectra", "mz", spectrum_meta),
        ("chromatograms", "time", chromatogram_meta),
    ):
        assert reader.index[kind] == len(expected[kind])
        for row, record in zip(getattr(reader, kind), expected[kind], strict=True):
            # Files of an earlier version list only the keys of their day.
            assert meta(row).items() >= record["meta"].items()
            assert row["markup"] == base64.b64decode(record["markup"])
            assert reader.recipes[row["stack"]].arrays == [
                [array[key] or "" for key in ("name", "accession", "unit")]
                for array in record["arrays"]
            ]
            streams = [record[axis], record["intensity"], *(a["values"] for a in record["arrays"])]
            found = reader.points(row, source_order=True)
            assert bits(found) == [base64.b64decode(stream) for stream in streams]


@pytest.fixture(scope="module")
def synthetic(aird, tmp_path_factory):
    path = tmp_path_factory.mktemp("synthetic") / "run.mzML"
    # More than 1,024 spectra make a second page.
    aird("synthesize", "-o", path, "--cycles", 260, "--points", 60)
    return path


@pytest.mark.parametrize(
    "options",
    ["", "--lossless", "--codec zstd", "--layers 1", "--mz-error 1e-4 --intensity-error 1e-2"],
)
def test_synthetic_runs_read_alike(aird, synthetic, tmp_path, options):
    aird("convert", synthetic, "-o", tmp_path / "run.aird", *options.split())
    reader = compare(aird, tmp_path / "run.aird", [0, 1023, 1024, -1])
    assert len(reader.spectra) == reader.index["spectra"] == 1300


def repeating(rng):
    """One m/z cannot be sliced, so this is one PFor tile of more than one chunk."""
    return np.full(40000, 100.0), np.tile(rng.integers(1, 10**6, 100), 400)


def patched_among_zeros(rng):
    """Patches of intensities count only the points that are not zeros."""
    i = np.arange(6000)
    intensity = np.where(i % 1000 == 3, rng.random(6000), rng.integers(1, 5000, 6000))
    return 100 + i / 64, np.where(i % 20 > 11, 0, intensity)


@pytest.mark.parametrize("make", [repeating, patched_among_zeros])
def test_rare_codings_give_back_the_source(aird, tmp_path, make):
    mz, intensity = make(np.random.default_rng(1))
    peaks = "".join(f"{x} {y}\n" for x, y in zip(mz.tolist(), intensity.tolist(), strict=True))
    (tmp_path / "run.mgf").write_text(f"BEGIN IONS\nPEPMASS=500\n{peaks}END IONS\n")
    aird("convert", tmp_path / "run.mgf", "--lossless")
    reader = second.Reader((tmp_path / "run.aird").read_bytes())
    assert bits(reader.points(reader.spectra[0], source_order=True)) == bits([mz, intensity])


@pytest.mark.parametrize(
    "name",
    [
        "dia_qexactive_overlap_profile.mzML",
        "faims.mzML",
        "integer_arrays_SYNTHETIC.mzML",
        "leco_paramgroups_bom.mzML",
        "mzxml21_nested_lcq.mzXML",
        "numpress_linear_slof_zlib.mzML",
        "pasef_timstof_mobility_arrays.mzML.gz",
        "sciex_dda.mgf",
        "tof_centroid_agilent_with_dad.mzML",
        "tof_profile_tripletof_262scans.mzML",
        "unsorted_mz_qe_1606scans.mzML.gz",
    ],
)
def test_real_runs_read_alike(aird, shared_data, tmp_path, name):
    aird("convert", shared_data / "runs" / name, "-o", tmp_path / "run.aird")
    reader = compare(aird, tmp_path / "run.aird", [0, 1, -1])
    assert len(reader.spectra) == reader.index["spectra"]


@pytest.mark.parametrize(
    "name", ["faims", "ms3_fusion_nonhierarchical", "orbi_profile_qe_380scans"]
)
def test_real_markup_has_the_sources_numbers(aird, shared_data, tmp_path, name):
    """`aird spectrum` prints no markup, so hints and styles are judged by the source."""
    source = shared_data / "runs" / f"{name}.mzML"
    aird("convert", source, "-o", tmp_path / "run.aird")
    rows = second.Reader((tmp_path / "run.aird").read_bytes()).spectra
    elements = re.findall(rb"<spectrum .*?</spectrum>", source.read_bytes(), re.DOTALL)
    attributes = re.compile(rb' (?:value|id|index|spectrumRef)="[^"]*"').findall
    assert elements
    assert [attributes(row["markup"]) for row in rows] == [attributes(e) for e in elements]


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda index: index.pop("sections"), "'sections' is a required property"),
        (lambda index: index.update(spectra=-1), "less than the minimum"),
        (lambda index: index["blocks"][0].update(ms_level="1"), "not of type 'integer'"),
        (lambda index: index["precision"].pop("mz_error"), "'mz_error' is a required property"),
    ],
)
def test_a_broken_index_does_not_validate(damage, complaint):
    index = second.Reader(example()).index
    VALIDATOR.validate(index)
    damage(index)
    with pytest.raises(jsonschema.ValidationError, match=complaint):
        VALIDATOR.validate(index)
