"""Which scans answer a question, on every kind of acquisition."""

import json
import re
from pathlib import Path

import acquisitions
import handmade
import pytest
from acquisitions import PEAK, Isolation, Scan, ms2
from handmade import term

FROZEN = Path(__file__).resolve().parents[2] / "spec" / "version-1" / "acquisitions"
FULL = "FTMS + p ESI Full ms [100.00-1000.00]"


def waters(function, **settings):
    return Scan(id=f"function={function} process=0 scan={{number}}", **settings)


def sciex(experiment):
    return Scan(id=f"sample=1 period=1 cycle={{number}} experiment={experiment}")


def drift_bin(rt, drift):
    return Scan(rt=rt, terms=(term(1002476, drift),))


def ms3(*targets, **settings):
    return Scan(tuple(map(Isolation, targets)), level=3, **settings)


def msx(*targets):
    return Scan(tuple(Isolation(target, 2) for target in targets), level=2)


LOW, HIGH = Scan(ranges=((100, 400),)), Scan(ranges=((400, 900),), peak=500)
BOXES = (
    Scan(filter="FTMS + p NSI SIM msx ms [200.0-260.0, 320.0-380.0]"),
    Scan(filter="FTMS + p NSI SIM msx ms [140.0-200.0, 260.0-320.0]", peak=300),
)
RAGGED = [(50.83, 909.45), (301.35, 1014.44), (54.46, 1096.72)]
ZOOMS = [Scan(ranges=((mz - 5.37, mz + 4.63),), peak=mz) for mz in range(300, 900, 10)]
NARROW, WIDE = ms2(468, 4), ms2(465, 50)

# The scans, the flags of `xic`, and the numbers of the scans in the trace.
TRACES = {
    "ranges in turn": (3 * [LOW, HIGH], "", [1, 3, 5]),
    "boxcar": (2 * [*BOXES], "", [1, 3]),
    "ragged ranges": ([Scan(ranges=(r,), peak=max(PEAK, r[0])) for r in RAGGED], "", [1, 0, 3]),
    "peaks beyond the stated range": (2 * [Scan(ranges=((300, 900),))], "", [1, 2]),
    "many ranges beside a fixed one": (
        [scan for zoom in ZOOMS for scan in (LOW, zoom)],
        "",
        [*range(1, 120, 2)],
    ),
    "fragment ranges that follow the precursor": (
        [
            Scan((Isolation(high / 2),), 2, ((high / 15, high),), peak=600)
            for high in (3805, 3905, 4010)
        ]
        + [Scan((Isolation(400),), 2, ((1000 / 15, 1000),))],
        "--ms-level 2",
        [4],
    ),
    "range segments": (2 * [LOW] + 2 * [Scan(ranges=((100, 2000),))], "", [1, 2, 3, 4]),
    "drifting energy": ([ms2(542, 12, energy=e) for e in (30, 30.2, 29.9)], "542", [1, 2, 3]),
    "rolling energy": (
        2 * [ms2(500, energy=25)] + 2 * [ms2(500.5, energy=29)],
        "500",
        [1, 2, 3, 4],
    ),
    "dda": ([Scan(), ms2(579.4), Scan(), ms2(579.05), ms2(700)], "579.05", [2, 4]),
    "dda in two ways": (
        [ms2(mz, method=way) for mz in (500, 600) for way in ("HCD", "ETD")],
        "--ms-level 2 --activation ETD",
        [2, 4],
    ),
    "dda in time": ([ms2(579.4), ms2(700), ms2(579.05)], "579.05 --rt 590:601", [1]),
    "dda as a whole": ([ms2(579.4), Scan(), ms2(700), ms2(410)], "--ms-level 2", [1, 3, 4]),
    "scheduled prm": (3 * [ms2(460.9)] + 3 * [ms2(460.4)], "460.42 --rt 570:602", [1, 2, 3]),
    "shifting windows": (
        2 * [ms2(607, 10), ms2(627, 10)] + 2 * [ms2(612, 10), ms2(632, 10)],
        "605.5",
        [1, 3, 5, 7],
    ),
    "overlapping windows": (
        2 * [ms2(496, 10), ms2(486, 10)] + [Scan(level=2), ms2(496, 10), ms2(486, 10)],
        "488",
        [2, 4, 7],
    ),
    "overlapping windows, cut off within a cycle": (
        [ms2(496, 10), *3 * [Scan(), ms2(486, 10), ms2(496, 10)], Scan(), ms2(486, 10)],
        "488",
        [3, 6, 9, 12],
    ),
    "overlapping windows, cut off before the nearer": (
        [*3 * [Scan(), ms2(486, 10), ms2(496, 10)], Scan(), ms2(486, 10)],
        "494",
        [3, 6, 9],
    ),
    "narrow inside wide": (3 * [NARROW, WIDE], "464.9", [1, 3, 5]),
    "wide by its bounds": (3 * [NARROW, WIDE], "--isolation 415:515", [2, 4, 6]),
    "very wide last window": (3 * [ms2(200, 100), ms2(750, 450)], "585", [2, 4, 6]),
    "multiplexed": (
        [msx(600, 704), msx(704, 650), msx(650, 600), msx(620, 704)],
        "704.5",
        [1, 2, 4],
    ),
    "all ions": (
        [ms2(271, 207), Scan(), ms2(259, 198), Scan(), ms2(267, 201)],
        "480",
        [1, 3, 5],
    ),
    "all ions between the same few peaks": (
        2 * [ms2((low + high) / 2, (high - low) / 2) for low in (55, 59) for high in (391, 445)],
        "430",
        [*range(1, 9)],
    ),
    "all ions around a nominal precursor": (
        2 * [Scan((Isolation(625, None),), 2, ((50, 1200),))],
        "400",
        [1, 2],
    ),
    "sliding windows": (2 * [Scan(), *(ms2(499 + k, 12.5) for k in range(4))], "500.4", [3, 8]),
    "isobaric targets": (2 * [Scan(), ms2(443.71), ms2(443.77)], "443.71", [2, 5]),
    "dda that repeats itself": (
        2
        * [
            Scan((Isolation(mz),), 2, filter=f"FTMS + c d Full ms2 {mz}@cid35") for mz in (391, 445)
        ],
        "--ms-level 2",
        [1, 2, 3, 4],
    ),
    "a heavier isotope in the filter": (
        [Scan((Isolation(501.25, 0.35, 500.25),), 2, filter="FTMS + c d Full ms2 501.25@cid35")],
        "501.3",
        [1],
    ),
    "unknown, variable widths": (2 * [ms2(mz, None) for mz in (405, 415, 440)], "425", [2, 5]),
    "ms3 of several fragments at once": (
        [ms2(630), ms3(450, 550, 750, parent=1), ms2(700), ms3(450, 550, 750, parent=3)],
        "630 --ms-level 3",
        [2],
    ),
    "unknown widths": (2 * [ms2(412.5, None), ms2(437.5, None)], "430", [2, 4]),
    "ms3, parent last": ([ms2(630), ms3(1084, 630), ms3(900, 700)], "630 --ms-level 3", [2]),
    "ms3, parent first": ([ms2(630), ms3(630, 1084), ms3(700, 900)], "630 --ms-level 3", [2]),
    "ms3, parent by reference": (
        [ms2(630), ms3(1084, parent=1), ms2(700), ms3(1084, parent=3)],
        "630 --ms-level 3",
        [2],
    ),
    "ms3, parent in the filter": (
        [ms3(900, filter=f"ITMS + c Full ms3 {mz}@cid35.00 900.00@cid35.00") for mz in (630, 700)],
        "630 --ms-level 3",
        [1],
    ),
}
MZML_TRACES = {
    "dda that repeats itself, as PASEF does": (
        3 * [ms2(mz + 0.5, selected=mz) for mz in (391, 445)],
        "--ms-level 2",
        [1, 2, 3, 4, 5, 6],
    ),
    "unmarked lock mass": ([waters(f) for f in (1, 2, 1, 1, 2)], "", [1, 3, 4]),
    "marked lock mass": ([Scan(), Scan(terms=(term(1000928),)), Scan()], "", [1, 3]),
    "lock mass by its function": ([waters(f) for f in (1, 2, 1, 1, 2)], "--function 2", [2, 5]),
    "function segments": ([waters(f) for f in (1, 1, 1, 2, 2, 2)], "", [1, 2, 3, 4, 5, 6]),
    "drift bins": ([drift_bin(rt, d) for rt in (600, 601) for d in (20.1, 20.3)], "", [3, 7]),
    "drift bins listed bin by bin": (
        [drift_bin(rt, d) for d in (20.1, 20.3) for rt in (600, 601)],
        "",
        [4, 6],
    ),
    "drift bins before their term": (
        [Scan(rt=600, terms=(f'<userParam name="drift time" value="{d}"/>',)) for d in (20, 21)],
        "",
        [3],
    ),
    "some drift bins": (
        [drift_bin(rt, d) for rt in (600, 601) for d in (20.1, 20.3, 20.5)],
        "--mobility 20.25:20.55",
        [5, 11],
    ),
}

# The scans, the flags of `xic`, and the trace that each piece of advice leads to.
CHOICES = {
    "sim": (
        2 * [Scan(filter=FULL), Scan(filter="FTMS + p ESI SIM ms [245.00-255.00]")],
        "",
        {"--scan-type full": [1, 3], "--scan-type sim": [2, 4]},
    ),
    "unmarked sim": (
        2 * [LOW, Scan(ranges=((245, 255),))],
        "",
        {"--scan-range 100:400": [1, 3], "--scan-range 245:255": [2, 4]},
    ),
    "sim beside scans with no range": (
        2 * [Scan(), Scan(ranges=((245, 255),))],
        "",
        {"--scan-range :": [1, 3], "--scan-range 245:255": [2, 4]},
    ),
    "ranges of one window": (
        3 * [Scan((Isolation(500),), 2, (ends,)) for ends in [(100, 1500), (245, 255)]],
        "500",
        {"--scan-range 100:1500": [1, 3, 5], "--scan-range 245:255": [2, 4, 6]},
    ),
    "polarity in the filter": (
        2 * [Scan(filter=FULL), Scan(filter=FULL.replace("+", "-"))],
        "",
        {"--polarity positive": [1, 3], "--polarity negative": [2, 4]},
    ),
    "activation in the filter": (
        2 * [Scan((Isolation(500),), 2, filter=f"ms2 500.00@{way}35") for way in ("cid", "hcd")],
        "500",
        {"--activation CID": [1, 3], "--activation HCD": [2, 4]},
    ),
    "energies of a window that wanders": (
        [ms2(500.25 + n / 1000, energy=20 + 20 * (n % 2)) for n in range(4)],
        "500.25",
        {"--energy 20": [1, 3], "--energy 40": [2, 4]},
    ),
    "ms3 of two fragments": (
        3 * [ms3(450, 630), ms3(520, 630)],
        "630 --ms-level 3",
        {"--isolation 449:451": [1, 3, 5], "--isolation 519:521": [2, 4, 6]},
    ),
    "faims in the filter": (
        2 * [Scan(filter=FULL.replace("Full", f"cv={volts}.00 Full")) for volts in (-45, -65)],
        "",
        {"--faims -65": [2, 4], "--faims -45": [1, 3]},
    ),
    "analysers": (
        2 * [Scan(filter=FULL), Scan(filter=FULL.replace("FTMS", "ITMS"))],
        "",
        {"--analyser FTMS": [1, 3], "--analyser ITMS": [2, 4]},
    ),
    "fragmented ms1": (
        2 * [Scan(filter=FULL), Scan(filter=FULL.replace("Full", "sid=40.00  Full"))],
        "",
        {"--energy 0": [1, 3], "--energy 40": [2, 4]},
    ),
    "energies": (
        2 * [ms2(678, energy=20), ms2(678, energy=40)],
        "678.3",
        {"--energy 20": [1, 3], "--energy 40": [2, 4]},
    ),
    "activations": (
        2 * [ms2(680, method="HCD"), ms2(680, method="ETD")],
        "680.1",
        {"--activation HCD": [1, 3], "--activation ETD": [2, 4]},
    ),
}
MZML_CHOICES = {
    "experiments": (2 * [sciex(1), sciex(2)], "", {"--function 1": [1, 3], "--function 2": [2, 4]}),
    "high energy and lock mass": (
        2 * [waters(1), waters(2), waters(3)] + [waters(1)],
        "",
        {"--function 1": [1, 4, 7], "--function 2": [2, 5]},
    ),
}


def in_both_formats(both, only_mzml):
    return [(name, "mzML") for name in both | only_mzml] + [(name, "mzXML") for name in both]


@pytest.fixture
def store(convert):
    def stored(scans, format="mzML"):
        return convert(getattr(acquisitions, format.lower())(scans), name=f"run.{format}")

    return stored


def flags_of(text):
    """A leading number is the precursor."""
    return re.sub(r"^(?=\d)", "--precursor ", text).split()


def traced(run, *flags):
    return [float(row[2]) for row in run.rows("xic", "--mz", PEAK, *flags)]


def advice(message):
    return re.search("choose with (.*)", message)[1].split(" or ")


@pytest.mark.parametrize("name, format", in_both_formats(TRACES, MZML_TRACES))
def test_a_trace_takes_the_right_scans(store, name, format):
    scans, flags, expected = (TRACES | MZML_TRACES)[name]
    assert traced(store(scans, format), *flags_of(flags)) == expected


@pytest.mark.parametrize("name, format", in_both_formats(CHOICES, MZML_CHOICES))
def test_the_advice_for_unlike_scans_leads_to_each_kind(aird, store, name, format, tmp_path):
    scans, flags, expected = (CHOICES | MZML_CHOICES)[name]
    run, flags, output = store(scans, format), flags_of(flags), tmp_path / "trace.tsv"
    refusal = aird("xic", run.path, "--mz", PEAK, *flags, "-o", output, status=1).stderr
    assert advice(refusal) == list(expected) and not output.exists()
    assert advice(aird("chromatogram", run.path, "--tic", *flags, status=1).stderr) == [*expected]
    for choice, numbers in expected.items():
        assert choice.split()[0] in aird("xic", "--help").stdout
        assert traced(run, *flags, *choice.split()) == numbers
        tic = run.rows("chromatogram", "--tic", *flags, *choice.split())
        assert [float(row[1]) for row in tic] == numbers


@pytest.mark.parametrize(
    "name", ["multiplexed", "very wide last window", "narrow inside wide", "shifting windows"]
)
def test_extract_reads_the_scans_that_xic_does(aird, store, name, tmp_path):
    scans, precursor, expected = TRACES[name]
    library, output = tmp_path / "library.tsv", tmp_path / "traces.tsv"
    library.write_text(f"PrecursorMz\tProductMz\tLibraryIntensity\tRT\n{precursor}\t{PEAK}\t1\t0\n")
    aird("extract", store(scans).path, "--library", library, "-o", output)
    header, *rows = (line.split("\t") for line in output.read_text().splitlines())
    assert [float(row[header.index("intensity")]) for row in rows] == expected


def test_extract_names_the_flag_for_unlike_scans_and_sums_drift_bins(aird, store, tmp_path):
    library = tmp_path / "library.tsv"
    library.write_text(f"PrecursorMz\tProductMz\tLibraryIntensity\tRT\n678.3\t{PEAK}\t1\t0\n")
    scans = [
        Scan((Isolation(678, energy=energy),), 2, rt=rt + energy / 100, terms=(term(1002476, d),))
        for rt in (600, 601)
        for energy in (20, 40)
        for d in (20.1, 20.3)
    ]
    command = ["extract", store(scans).path, "--library", library, "-o", tmp_path / "traces.tsv"]
    assert advice(aird(*command, status=1).stderr) == ["--energy 20", "--energy 40"]
    aird(*command, "--energy", 40)
    header, *rows = (row.split("\t") for row in (tmp_path / "traces.tsv").read_text().splitlines())
    assert [float(row[header.index("intensity")]) for row in rows] == [3 + 4, 7 + 8]


def test_a_tic_sums_only_the_drift_bins_asked_for(store):
    run = store([drift_bin(rt, d) for rt in (600, 601) for d in (20.1, 20.3, 20.5)])
    rows = run.rows("chromatogram", "--tic", "--mobility", "20.25:20.55")
    assert [float(row[1]) for row in rows] == [5, 11]


def test_targets_of_unknown_width_answer_only_for_themselves(aird, store):
    run = store(3 * [ms2(mz, None) for mz in (582.32, 653.36, 671.81)])
    assert traced(run, "--precursor", 653.4) == [2, 5, 8]
    aird("xic", run.path, "--mz", PEAK, "--precursor", 660, status=1)
    assert "PRM" in aird("info", run.path).stdout


def test_mobility_picks_the_window_before_the_centre_does(store):
    def window(target, low, high):
        limits = zip(("lower", "upper"), (low, high), strict=True)
        terms = [f'<userParam name="ion mobility {end} limit" value="{it}"/>' for end, it in limits]
        return Scan((Isolation(target, 12),), 2, terms=(*terms, term(1002815, 1.08)))

    run = store(2 * [window(415, 0.7, 1.1), window(425, 1.0, 1.2)])
    assert traced(run, "--precursor", 418, "--mobility", "1.07:1.09") == [2, 4]
    assert traced(run, "--precursor", 418) == [1, 3]


def test_only_the_points_that_the_quadrupole_let_through_count(store):
    bounds = handmade.array(1003157, [540, 600]), handmade.array(1003158, [560, 620])
    arrays = [*handmade.peaks([PEAK, PEAK + 0.001], [1, 10]), *bounds]
    run = store(2 * [Scan((Isolation(600, 300),), 2, arrays=arrays)])
    assert traced(run, "--precursor", 555) == [1, 1]
    assert traced(run, "--precursor", 610) == [10, 10]


def test_a_scan_that_lost_its_precursor_answers_for_none(aird, store):
    run = store([ms2(500), ms2(500), Scan(level=2), ms2(500)])
    refusal = aird("xic", run.path, "--mz", PEAK, "--precursor", 652, status=1).stderr
    assert "no isolation window" in refusal and "1 spectra have no precursor" in refusal


@pytest.mark.parametrize(
    "scans, precursor, rt, index",
    [
        ([ms2(579.4), ms2(700), Scan((Isolation(579.05),), 2, rt=790)], 579.05, 602, 0),
        ([ms2(561, 0.35, selected=559.99), ms2(700)], 559.99, "10min", 0),
        ([Scan(), ms2(500.25), ms2(500.75), ms2(700)], 500.4, 602, 2),
        (3 * [NARROW, WIDE], 465, 603, 3),
        (3 * [NARROW, WIDE], 466, 603.2, 4),
    ],
)
def test_a_precursor_is_resolved_together_with_time(aird, store, scans, precursor, rt, index):
    flags = "--rt", rt, "--precursor", precursor, "--format", "json"
    assert json.loads(aird("spectrum", store(scans).path, *flags).stdout)["index"] == index


def test_an_empty_answer_says_why(aird, store):
    run = store(3 * [LOW])
    for command in [("xic", "--mz", PEAK, "--rt", "9.5:10.5"), ("spectrum", "--rt", 10.5)]:
        assert "600.0 to 602.0 seconds" in aird(command[0], run.path, *command[1:]).stderr
    assert traced(run, "--rt", "10min:601s") == [1, 2]
    done = aird("xic", run.path, "--mz", 700)
    assert "outside the scan range" in done.stderr and len(done.stdout.splitlines()) == 1


def test_a_repeated_id_is_warned_of(aird, convert):
    record = "BEGIN IONS\nTITLE=caffeine\nPEPMASS=195\n100 1\nEND IONS\n"
    done = aird("spectrum", convert(2 * record, name="run.mgf").path, "--id", "caffeine")
    assert "several spectra" in done.stderr and "--index 1" in done.stderr


@pytest.mark.parametrize("format", ["mzML", "mzXML"])
def test_a_file_of_version_1_knows_its_scans_from_its_markup(aird, store, format):
    old, new = FROZEN / f"every-kind.{format}.aird", store(acquisitions.every_kind(), format)
    assert json.loads(aird("info", old, "--json").stdout)["version"] == 1
    for index in range(7):
        assert (
            json.loads(aird("spectrum", old, "--index", index, "--format", "json").stdout)
            == (new[index])
        )
    assert new[1]["faims_voltage"] == -65 and new[2]["analyser"] == "ITMS"
    assert new[5]["scan_ranges"] == [[900, 2000]] and new[6]["parent_id"] == "scan=1"
    flags = flags_of("--faims -45 --analyser ftms --scan-type full --energy 0")
    rows = aird("xic", old, "--mz", PEAK, *flags).stdout.splitlines()[1:]
    assert [float(row.split("\t")[2]) for row in rows] == [1, 8, 15]


@pytest.mark.parametrize(
    "name, flags, expected",
    [
        ("numpress_linear_slof", "", {"--analyser FTMS": 7, "--analyser ITMS": 7}),
        ("tof_profile_waters_8scans", "", 1),
        ("tof_profile_agilent_ims_701scans", "", 8),
        ("allions_agilent_25cyc", "400", {f"--energy {energy}": 25 for energy in (10, 25, 40)}),
        (
            "ltqvelos_mixed_profile_centroid_ms3",
            "--scan-type full",
            {"--representation profile": 15, "--representation centroid": 15},
        ),
    ],
)
def test_real_runs_give_traces_of_one_kind(aird, shared_data, tmp_path, name, flags, expected):
    path = tmp_path / "run.aird"
    aird("convert", shared_data / "runs" / f"{name}.mzML", "-o", path)
    command = ["chromatogram", path, "--tic", *flags_of(flags)]
    if isinstance(expected, dict):
        assert sorted(advice(aird(*command, status=1).stderr)) == sorted(expected)
    for choice, points in expected.items() if isinstance(expected, dict) else [("", expected)]:
        assert len(aird(*command, *choice.split()).stdout.splitlines()) == 1 + points
