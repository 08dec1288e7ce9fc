"""What an export carries to another format, what it warns of, and what it says of itself."""

import hashlib
import json
import re

import judges
import pyopenms
import pytest
from handmade import (
    array,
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
from test_mgf import ions

LOSSY = ["--mz-decimals", 4, "--intensity-error", 0.05, "--drop-zeros"]


def semantic_errors(path):
    """What OpenMS finds against the mzML mapping rules."""
    _, errors, _ = pyopenms.MzMLFile().isSemanticallyValid(str(path))
    return errors


def loaded(path):
    run = pyopenms.MSExperiment()
    pyopenms.FileHandler().loadExperiment(str(path), run)
    return run


def selected_ions(found):
    listed = found["precursorList"]["precursor"]
    return [ion for each in listed for ion in each["selectedIonList"]["selectedIon"]]


def fragments(*terms, ion=None, more=()):
    chosen = precursor(*isolation(500, 1, 1), ion=ion or [term(1000744, 500)])
    chosen = chosen.replace(term(1000422), "".join(map(term, terms)))
    return spectrum(*more, scan(1), level=2, precursors=[chosen])


def through(aird, path, *suffixes):
    """Converts from format to format with no Aird file between, and returns the last."""
    for step, suffix in enumerate(suffixes):
        source, path = path, path.with_name(f"step{step}{suffix}")
        aird("convert", source, "-o", path, "--force")
    return path


def test_scan_numbers_are_kept_in_any_order(aird, convert):
    run = convert("".join(ions("TITLE=a", f"SCANS={n}") for n in (8090, 2080, 8690)), name="a.mgf")
    for path in (run.export(suffix=".mzXML"), through(aird, run.source, ".mzML", ".mzXML")):
        assert re.findall(r'<scan num="(\d+)"', path.read_text()) == ["8090", "2080", "8690"]
    assert "renumbered" not in run.messages

    run = convert(ions("SCANS=5") * 3, name="a.mgf")
    assert [it["num"] for it in judges.spectra(run.export(suffix=".mzXML"))] == ["5", "6", "7"]
    assert run.messages.count("renumbered") == 1


def test_mzml_1_0_has_its_scan_number_in_native_id(convert):
    run = convert(mzml(spectrum(id='S1" nativeID="19')))
    assert judges.spectra(run.export(suffix=".mzXML"))[0]["num"] == "19"


def test_several_ions_reach_every_format(aird, convert):
    run = convert(ions("PEPMASS=488.52 1000 2+", "PEPMASS=488.83 10 3+"), name="run.mgf")
    for path in (run.export(suffix=".mzML"), through(aird, run.source, ".mzXML", ".mgf", ".mzML")):
        found = selected_ions(judges.spectra(path)[0])
        assert [(it["selected ion m/z"], it["charge state"]) for it in found] == [
            (488.52, 2),
            (488.83, 3),
        ]

    second = f"</selectedIon><selectedIon>{term(1000744, 501)}{term(1000041, 3)}"
    run = convert(mzml(fragments(1000133, ion=[term(1000744, 500), second])))
    assert run[0]["precursors"][0]["charge"] is None
    found = judges.spectra(run.export(suffix=".mzXML"))[0]["precursorMz"]
    assert [(it["precursorMz"], it.get("precursorCharge")) for it in found] == [
        (500, None),
        (501, 3),
    ]
    assert re.findall("PEPMASS=(.*)", run.export(suffix=".mgf").read_text()) == ["500", "501 0 3+"]


@pytest.mark.parametrize(
    "text", [ions("PEPMASS=500", "CHARGE=2+ and 3+"), "CHARGE=2+,3+\n" + ions("PEPMASS=500")]
)
def test_possible_charges_reach_every_format(aird, convert, text):
    run = convert(text, name="run.mgf")
    found = loaded(run.export(suffix=".mzML"))[0].getPrecursors()[0]
    assert list(found.getPossibleChargeStates()) == [2, 3]
    assert 'possibleCharges="2,3"' in run.export(suffix=".mzXML").read_text()
    back = through(aird, run.source, ".mzXML", ".mzML", ".mgf")
    assert judges.spectra(back)[0]["params"]["charge"] == [2, 3]


def test_mgf_keeps_its_facts_by_way_of_mzml(aird, convert):
    lines = ["TITLE=run7.2.2.3 é", "PEPMASS=500", "SCANS=9", "DRIFT_TIME=1.5", "IONMODE=negative"]
    run = convert(ions(*lines, "COLLISION_ENERGY=30"), name="run.mgf")
    assert through(aird, run.source, ".mzML", ".mgf").read_text() == run.content.decode() + "\n"
    found = judges.spectra(run.export(suffix=".mzML"))[0]["scanList"]["scan"][0]
    assert found["ion mobility drift time"] == 1.5


@pytest.mark.parametrize(
    ("terms", "method", "in_mzxml"),
    [
        ([1000598, 1002678], "EThcD", "ETD+SA"),
        ([1000133, 1000598], "ETciD", "ETD+SA"),
        ([1003182], "ETciD", "ETD+SA"),
        ([1003247], "NETD", None),
        ([1003246], "UVPD", None),
        ([1000422], "HCD", "HCD"),
    ],
)
def test_all_terms_of_an_activation_count(convert, terms, method, in_mzxml):
    run = convert(mzml(fragments(*terms)))
    assert run[0]["precursors"][0]["activation"] == method
    found = judges.spectra(run.export(suffix=".mzXML"))[0]["precursorMz"][0]
    assert found.get("activationMethod") == in_mzxml
    assert ("cannot hold activation" in run.messages) == (in_mzxml is None)


@pytest.mark.parametrize(("method", "back"), [("ETD+SA", "ETciD"), ("magic", "magic"), ("", None)])
def test_mzml_from_mzxml_obeys_the_mapping_rules(convert, method, back):
    chosen = f'<precursorMz precursorIntensity="1" activationMethod="{method}">500</precursorMz>'
    text = mzxml(old_scan(1, chosen, pairs([100, 1, 200, 2]), level=2))
    run = convert(text.replace(' centroided="1"', ""), name="run.mzXML")
    path = run.export(suffix=".mzML")
    assert semantic_errors(path) == []
    assert loaded(path).getSourceFiles()[0].getChecksum() == hashlib.sha1(run.content).hexdigest()
    assert convert(path.read_bytes())[0]["precursors"][0]["activation"] == back


@pytest.mark.parametrize("model", ["Q Exactive", "Home &amp; made"])
def test_the_instrument_is_a_term_or_a_user_parameter(convert, model):
    instrument = f'<msInstrument><msModel category="msModel" value="{model}"/></msInstrument>'
    text = mzxml(old_scan(1, pairs([100, 1, 200, 2]))).replace("<dataP", instrument + "<dataP")
    path = convert(text, name="run.mzXML").export(suffix=".mzML")
    assert semantic_errors(path) == []
    assert (loaded(path).getInstrument().getName() == model) == (model == "Q Exactive")
    again = convert(path.read_bytes())
    assert again.info()["description"]["instrument"] == model.replace("&amp;", "&")


def test_generated_mzml_obeys_the_mapping_rules(aird, tmp_path):
    flags = ["--library", "library.tsv", "--cycles", 3, "--peptides", 5, "--points", 50]
    aird("synthesize", "-o", "run.mzML", *flags, cwd=tmp_path)
    aird("convert", "run.mzML", cwd=tmp_path)
    aird("extract", "run.aird", "--library", "library.tsv", "-o", "traces.mzML", cwd=tmp_path)
    aird("convert", "run.aird", "-o", "old.aird", "--compat", "aird2", cwd=tmp_path)
    aird("convert", "old.aird", "-o", "old.mzML", cwd=tmp_path)
    aird("convert", "run.aird", "-o", "lossy.mzML", *LOSSY, cwd=tmp_path)
    for name in ("run.mzML", "traces.mzML", "old.mzML", "lossy.mzML"):
        assert semantic_errors(tmp_path / name) == [], name


def test_scan_settings_cross_formats(aird, convert):
    window = element("scanWindow", term(1000501, 50), term(1000500, 900))
    settings = [term(1000512, "FTMS + p ms"), term(1000927, 12.5), term(1000045, 30)]
    survey = spectrum(term(1000928), scan(1, *settings, element("scanWindowList", window)))
    child = fragments(1000133).replace("<precursor>", '<precursor spectrumRef="scan=1">')
    run = convert(mzml(survey, child))
    keys = [
        "scan_ranges",
        "filter_string",
        "injection_time",
        "parent_id",
        "lock_mass",
        "source_energy",
    ]
    expected = [[run[index].get(key) for key in keys] for index in (0, 1)]
    assert expected[0] == [[[50, 900]], "FTMS + p ms", 12.5, None, True, 30]
    path = through(aird, run.source, ".mzXML", ".mzML")
    assert semantic_errors(path) == []
    again = convert(path.read_bytes())
    assert [[again[index].get(key) for key in keys] for index in (0, 1)] == expected


@pytest.mark.parametrize("when", ["conversion", "export"])
def test_a_lossy_export_says_so(aird, convert, shared_data, when):
    run = convert(mzml(spectrum(scan(1))), *(LOSSY if when == "conversion" else ["--lossless"]))
    flags = LOSSY if when == "export" else []
    for suffix in (".mzXML", ".mgf", ".mzML"):
        path = run.export(*flags, suffix=suffix)
        assert "m/z within 5e-5, intensities within 5e-2 of their value, zeros" in path.read_text()
    assert judges.schema_errors(path, shared_data) == ""
    judges.check_index(path)
    earlier, ours = loaded(path)[0].getDataProcessing()
    assert ours.getSoftware().getVersion() == aird("--version").stdout.split()[1]
    assert float(ours.getMetaValue("largest relative intensity error")) == 0.05
    assert ours.getMetaValue("zero intensity point trimming") == "MS:1003901"

    again = convert(path.read_bytes(), *LOSSY)
    assert "itself a lossy export" in again.messages
    assert judges.schema_errors(again.export(), shared_data) == ""
    assert len(loaded(again.export())[0].getDataProcessing()) == 3


@pytest.mark.parametrize("suffix", [".mzML", ".mzXML", ".mgf"])
def test_the_history_of_an_export_outlives_further_conversions(aird, convert, tmp_path, suffix):
    chosen = [precursor(ion=[term(1000744, 500)])]
    run = convert(mzml(spectrum(scan(1), level=2, precursors=chosen)))
    export = run.export(*LOSSY, "--mz", "50:900", suffix=suffix).read_bytes()
    again = convert(export, "--lossless", name="again" + suffix)
    history = again.info()["description"]["history"]
    assert len(history) == 2
    assert "m/z within 5" in history[0]
    assert "900" in history[1]
    assert again.export("--original").read_bytes() == export

    for other in (".mzML", ".mzXML", ".mgf"):
        aird("convert", again.export(suffix=other), "-o", tmp_path / "third.aird", "--force")
        third = json.loads(aird("info", tmp_path / "third.aird", "--json").stdout)
        assert third["description"]["history"] == history
    aird("convert", again.path, "-o", tmp_path / "theirs.aird", "--compat", "aird2")
    assert "900" in aird("info", tmp_path / "theirs.aird").stdout.partition("before the")[2]


@pytest.mark.parametrize("flags", [[], ["--lossless"]])
def test_other_exports_keep_the_header(convert, flags):
    assert "aird" not in convert(mzml(spectrum()), *flags).export().read_text()


def test_windows_are_all_that_changes(convert, tmp_path, shared_data):
    (tmp_path / "windows.tsv").write_text("start\tend\n490\t520\n")
    drift = scan(1, term(1002476, 1.5, name="ion mobility drift time"))
    bare = [spectrum(drift, level=2), spectrum(level=2, precursors=[precursor()])]
    run = convert(mzml(fragments(1000598, 1002678), *bare))
    path = run.export("--windows", tmp_path / "windows.tsv")
    assert judges.schema_errors(path, shared_data) == ""
    for found in loaded(path):
        window = found.getPrecursors()[0]
        assert (window.getIsolationWindowLowerOffset(), window.getIsolationWindowUpperOffset()) == (
            15,
            15,
        )
    lost = set(run.content.decode().splitlines()) - set(path.read_text().splitlines())
    assert all(re.search("isolationWindow|100082[789]|List", line) for line in lost), lost


def test_windows_go_into_mzxml(convert, tmp_path):
    (tmp_path / "windows.tsv").write_text("start\tend\n490\t520\n")
    points = pairs([100, 1, 200, 2])
    scans = [
        old_scan(1, points, level=2),
        old_scan(2, "<precursorMz>505</precursorMz>", points, level=2),
    ]
    path = convert(mzxml(*scans), name="run.mzXML").export("--windows", tmp_path / "windows.tsv")
    found = [each["precursorMz"][0] for each in judges.spectra(path)]
    assert [(it["precursorMz"], it["windowWideness"]) for it in found] == [(505, 30)] * 2


def test_an_array_that_is_kept_whole_states_its_length(convert):
    arrays = [*peaks([100, 200, 300], [1, 0, 2]), array(1002743, [1, 2, 3])]
    text = convert(mzml(spectrum(arrays=arrays, length=3)), "--drop-zeros").export().read_text()
    assert re.findall(r'(\w*rrayLength)="(\d)"', text) == [
        ("defaultArrayLength", "2"),
        ("arrayLength", "3"),
    ]


def test_imzml_is_refused_by_name(aird, tmp_path):
    external = '<cvParam cvRef="IMS" accession="IMS:1000101" name="external data" value="true"/>'
    text = mzml(spectrum(arrays=peaks([], []), length=0)).replace("<binary>", external + "<binary>")
    (tmp_path / "run.imzML").write_text(text)
    assert (
        "imzML" in aird("convert", tmp_path / "run.imzML", status=1).stderr.split("run.imzML")[-1]
    )


def test_the_analyser_and_the_function_survive_other_formats(convert):
    source = mzml(spectrum(scan(1), id="function=3 process=0 scan=1"))
    run = convert(source.replace("MS:1001911", "MS:1000084"))
    for suffix in (".mzXML", ".mzML"):
        export = run.export(suffix=suffix).read_bytes()
        assert "lossless" not in run.messages
        run = convert(export, name="again" + suffix)
        assert (run[0]["analyser"], run[0]["function"]) == ("TOFMS", 3)


def test_fragment_charges_obey_the_mapping_rules(convert):
    run = convert("BEGIN IONS\nPEPMASS=500\n100.5 7 1+\n200.25 9 2+\nEND IONS\n", name="run.mgf")
    assert semantic_errors(run.export(suffix=".mzML")) == []
