"""`aird verify --source` across formats, and the bounds of files written for upstream."""

import json

import pytest
from handmade import (
    TIME,
    array,
    chromatogram,
    isolation,
    mzml,
    peaks,
    precursor,
    scan,
    spectrum,
    term,
)
from test_mgf import ions

LAYOUTS = ["aird2", "stack-zdpd"]


def dia(target=500, polarity=1000130):
    chosen = [precursor(*isolation(target, 10, 10), ion=[term(1000744, target)])]
    trace = chromatogram("TIC", [array(TIME, [1, 2]), peaks()[1]])
    survey = spectrum(term(polarity), scan(1))
    fragments = spectrum(term(polarity), scan(2), level=2, precursors=chosen)
    return mzml(survey, fragments, spectrum(scan(3), level=3), chromatograms=[trace])


def precision(aird, path):
    return json.loads(aird("info", path, "--json").stdout)["precision"]


@pytest.mark.parametrize(
    ("other", "cause"), [(dia(target=600), "isolation window"), (dia(polarity=1000129), "polarity")]
)
def test_other_facts_fail_in_any_format(aird, convert, tmp_path, other, cause):
    run = convert(dia())
    (tmp_path / "other.mzML").write_text(other)
    for source, name in (("run.mzML", "old.aird"), ("other.mzML", "other.aird")):
        aird("convert", source, "-o", name, "--compat", "aird2", cwd=tmp_path)
    aird("convert", "old.aird", "-o", "new.aird", cwd=tmp_path)
    aird("verify", "new.aird", "--source", "old.aird", cwd=tmp_path)
    for stored, source in (
        (run.path, "other.mzML"),
        ("old.aird", "other.mzML"),
        ("new.aird", "other.aird"),
    ):
        assert cause in aird("verify", stored, "--source", source, status=1, cwd=tmp_path).stderr


@pytest.mark.parametrize("layout", LAYOUTS)
def test_what_upstream_leaves_out_is_named(aird, convert, tmp_path, layout):
    run = convert(dia())
    aird("convert", run.source, "-o", tmp_path / "old.aird", "--compat", layout)
    report = aird("verify", tmp_path / "old.aird", "--source", run.source).stdout
    skipped = next(line for line in report.splitlines() if line.startswith("not compared"))
    assert all(what in skipped for what in ("chromatograms", "id", "selected ion", "neither MS1"))
    assert ("polarity" in skipped) == (layout == "stack-zdpd")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("flags", [[], ["--intensity-decimals", 0]])
def test_rightly_rounded_values_are_within_the_stated_bounds(aird, tmp_path, layout, flags):
    points = "100.000005 55625.25\n200 98765432.6\n300 0.45\n400 31234567890.1"
    (tmp_path / "run.mgf").write_text(ions("PEPMASS=500", peaks=points))
    aird("convert", "run.mgf", "-o", "old.aird", "--compat", layout, *flags, cwd=tmp_path)
    aird("convert", "old.aird", "-o", "new.aird", cwd=tmp_path)
    for name in ("old.aird", "new.aird"):
        aird("verify", name, "--source", "run.mgf", cwd=tmp_path)
        assert 0 < precision(aird, tmp_path / name)["intensity_relative_error"] < 4e-6


@pytest.mark.parametrize("layout", LAYOUTS)
def test_earlier_bounds_pass_through_upstreams_layouts(aird, convert, tmp_path, layout):
    text = ions("PEPMASS=500", peaks="100.123456 0.3\n100.124 10.4\n300.98765 7")
    run = convert(text, "--mz-error", 1e-2, "--intensity-decimals", 0, name="run.mgf")
    flags = ["--compat", layout, "--drop-zeros"]
    assert (
        "already lossy" in aird("convert", run.path, "-o", "old.aird", *flags, cwd=tmp_path).stderr
    )
    aird("convert", "old.aird", "-o", "new.aird", cwd=tmp_path)
    assert precision(aird, tmp_path / "new.aird")["mz_error"] == pytest.approx(1e-2 + 5e-6)
    aird("verify", "new.aird", "--source", run.source, cwd=tmp_path)


def test_only_upstreams_stacks_have_more_than_256_layers(aird, convert, tmp_path):
    run = convert(dia())
    aird(
        "convert", run.path, "-o", tmp_path / "old.aird", "--compat", "stack-zdpd", "--layers", 1024
    )
    assert "1024 layers" in aird("info", tmp_path / "old.aird").stdout
    assert (
        "--layers"
        in aird("convert", run.path, "-o", tmp_path / "b.aird", "--layers", 512, status=1).stderr
    )


def test_airdpros_own_file_matches_its_mzml(aird, shared_data):
    stem = shared_data / "aird-upstream" / "real" / "gc_orbi_profile_21scans"
    aird("verify", stem.with_suffix(".aird"), "--source", stem.with_suffix(".mzML"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Q Exactive", "LTQ", "instrument"),
        ('name="sample"', 'name="blank"', "sample"),
        ('id="synthetic"', 'id="other"', "run's id"),
        ('value="first"', 'value="second"', "title"),
        ('value="3"', 'value="4"', "possible charges"),
    ],
)
def test_facts_that_only_the_text_holds_are_compared(aird, convert, tmp_path, old, new, cause):
    ion = [term(1000744, 500), term(1000633, 2), term(1000633, 3)]
    title = term(1000796, "first")
    source = mzml(spectrum(title, scan(1), level=2, precursors=[precursor(ion=ion)]))
    run = convert(source)
    (tmp_path / "other.mzML").write_text(source.replace(old, new))
    assert cause in aird("verify", run.path, "--source", tmp_path / "other.mzML", status=1).stderr
