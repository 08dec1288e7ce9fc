"""`aird score` against OpenMS's sub-scores, and through PyProphet on planted peptides."""

import io
import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pyopenms as oms
import pytest
from openms_swath import Scorer, chromatograms, compare_scores, load, read_library, read_table

PLANTED = 300
ANCHORS = 20
# PyProphet would download this extension, which its own dependencies already hold.
PYPROPHET = """
import duckdb_extensions
from pyprophet.main import cli
duckdb_extensions.import_extension("sqlite_scanner")
cli()
"""


@pytest.fixture(scope="module")
def folder(aird, tmp_path_factory):
    folder = tmp_path_factory.mktemp("score")
    shape = ["--cycles", 400, "--points", 600, "--peptides", PLANTED, "--overlap", 1]
    library = ["--library", folder / "library.tsv", "--absent", 300, "--decoys", 600]
    aird("synthesize", "-o", folder / "run.mzML", *shape, *library, "--truth", folder / "truth.tsv")
    aird("convert", folder / "run.mzML", "-o", folder / "run.aird")
    lines = (folder / "library.tsv").read_text().splitlines(keepends=True)
    (folder / "anchors.tsv").write_text("".join(lines[: 1 + 6 * ANCHORS]))
    (folder / "absent.tsv").write_text(
        "".join([lines[0], *lines[1 + 6 * PLANTED :][: 6 * ANCHORS]])
    )
    return folder


def pyprophet(home, *arguments):
    command = [sys.executable, "-c", PYPROPHET, *map(str, arguments)]
    environment = {**os.environ, "HOME": str(home)}
    done = subprocess.run(
        command, env=environment, cwd=home, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr


def assert_scores_agree(aird, source, library, tmp_path, at_least):
    run = tmp_path / "run.aird"
    aird("convert", source, "-o", run, "--lossless")
    transformation = oms.TransformationDescription()
    transformation.setDataPoints([(0.0, -5.0), (1200.0, 105.0)])
    transformation.fitModel("linear", oms.Param())
    oms.TransformationXMLFile().store(str(tmp_path / "time.trafoXML"), transformation)
    inputs = [run, "--library", library, "--rt-norm", tmp_path / "time.trafoXML", "--rt-window", -1]
    aird("extract", *inputs, "--ms1-isotopes", 3, "-o", tmp_path / "traces.sqMass")
    flags = ["--peak-groups", 3, "--openms-version", "3.6"]
    groups = read_table(io.StringIO(aird("score", *inputs, *flags).stdout))
    assert len(groups) >= at_least

    scorer = Scorer(source, library, transformation)
    traces = chromatograms(tmp_path / "traces.sqMass")
    disagreements = compare_scores(scorer, traces, groups)
    assert len(disagreements) == 35 + 4
    # OpenMS holds intensities as 32-bit floats, which can break a tie or tip a threshold.
    assert {name: n for name, n in disagreements.items() if n > 0.01 * len(groups)} == {}


def test_sub_scores_agree_with_openms_on_planted_and_absent_peptides(aird, folder, tmp_path):
    library = pd.read_csv(folder / "library.tsv", sep="\t")
    library = library[library.index // 6 % 6 == 0]
    library = library.assign(DetectingTransition=(library.index % 36 != 5).astype(int))
    library.assign(QuantifyingTransition=library.DetectingTransition).to_csv(
        tmp_path / "library.tsv", sep="\t", index=False
    )
    assert_scores_agree(aird, folder / "run.mzML", tmp_path / "library.tsv", tmp_path, 300)


def strongest_precursor(spectrum, surveys):
    """The m/z of the strongest ion well within a spectrum's window, or else the window's centre."""
    centre = spectrum.getPrecursors()[0].getMZ()
    mz, intensity = min(surveys, key=lambda s: abs(s.getRT() - spectrum.getRT())).get_peaks()
    inside = np.abs(mz - centre) < 11
    return mz[inside][np.argmax(intensity[inside])] if inside.any() else centre


def test_sub_scores_agree_with_openms_on_a_real_run(aird, shared_data, tmp_path):
    source = shared_data / "runs" / "swath_tripletof5600_28win_69cyc.mzXML"
    rows = []
    everything = load(source).getSpectra()
    spectra = [s for s in everything if s.getMSLevel() == 2 and s.size() > 10]
    surveys = [s for s in everything if s.getMSLevel() == 1]
    for number, spectrum in enumerate(spectra[::15]):
        precursor = strongest_precursor(spectrum, surveys)
        mz, intensity = spectrum.get_peaks()
        rows += [
            {
                "PrecursorMz": precursor,
                "ProductMz": mz[peak],
                "LibraryIntensity": intensity[peak],
                "NormalizedRetentionTime": number,
                "PeptideSequence": "PEPTIDEK",
                "PrecursorCharge": 2,
                "ProteinId": "P",
                "TransitionGroupId": f"g{number}",
                "TransitionId": f"g{number}_{peak}",
            }
            for peak in np.argsort(intensity)[-3 - number % 5 :]
        ]
    pd.DataFrame(rows).to_csv(tmp_path / "library.tsv", sep="\t", index=False)
    assert_scores_agree(aird, source, tmp_path / "library.tsv", tmp_path, 200)


def test_peak_groups_match_openswaths_published_features(aird, shared_data, tmp_path):
    def file(ending):
        return shared_data / "openswath" / f"OpenSwathWorkflow_1_{ending}"

    aird("convert", file("input.mzML"), "-o", tmp_path / "run.aird", "--lossless")
    flags = ["--rt-norm", file("input.trafoXML"), "--mz-window", "0.05Th"]
    done = aird("score", tmp_path / "run.aird", "--library", file("input.TraML"), *flags)
    groups = read_table(io.StringIO(done.stdout)).set_index("transition_group_id")
    features = oms.FeatureMap()
    oms.FeatureXMLFile().load(str(file("output.featureXML")), features)
    assert len(groups) == features.size() == 6
    for feature in features:
        group = groups.loc[feature.getMetaValue("PeptideRef")]
        assert pytest.approx(feature.getRT(), abs=2) == group.RT
        assert group.Intensity == pytest.approx(feature.getIntensity(), rel=0.01)
        scores = ["library_dotprod", "xcorr_shape", "log_sn_score", "isotope_correlation_score"]
        for name in ["assay_rt", *(f"var_{score}" for score in scores)]:
            assert group[name] == pytest.approx(feature.getMetaValue(name), rel=1e-5), name


@pytest.mark.parametrize("model", ["linear", "lowess"])
def test_anchors_place_the_planted_peptides(aird, folder, model):
    flags = ["--irt", folder / "anchors.tsv", "--irt-model", model, "--peak-groups", 1]
    done = aird("score", folder / "run.aird", "--library", folder / "library.tsv", *flags)
    assert re.search(rf"from (19|20) of {ANCHORS} anchors, R² 0\.99", done.stderr)
    truth = read_table(folder / "truth.tsv")
    found = truth.merge(
        read_table(io.StringIO(done.stdout)), left_on="precursor_id", right_on="transition_group_id"
    )
    assert len(found) == PLANTED
    assert (found.assay_rt - found.rt).abs().median() < 8
    assert ((found.RT - found.rt).abs() < 2).mean() > 0.95
    widths = (found.rightWidth - found.leftWidth) / found.rt_sigma
    assert 5 < widths.median() < 8


def test_anchors_that_the_run_lacks_are_refused(aird, folder, tmp_path):
    inputs = [folder / "run.aird", "--library", folder / "library.tsv", "-o", tmp_path / "run.osw"]
    done = aird("score", *inputs, "--irt", folder / "absent.tsv", status=1)
    assert "absent.tsv: the time mapping is too poor to use" in done.stderr
    assert not list(tmp_path.iterdir())


def test_pyprophet_finds_the_planted_peptides(aird, folder, tmp_path):
    osw = tmp_path / "run.osw"
    flags = ["--irt", folder / "anchors.tsv", "--calibrate", "-o", osw]
    aird("score", folder / "run.aird", "--library", folder / "library.tsv", *flags)
    # So few precursors are too few to estimate the share of absent ones from, so all may be.
    pyprophet(tmp_path, "score", "--in", osw, "--level", "ms1ms2", "--pi0_lambda", 0, 0, 0)
    with sqlite3.connect(osw) as database:
        query = """
            SELECT TRAML_ID AS precursor_id, EXP_RT FROM SCORE_MS2
            JOIN FEATURE ON FEATURE.ID = FEATURE_ID JOIN PRECURSOR ON PRECURSOR.ID = PRECURSOR_ID
            WHERE RANK = 1 AND QVALUE <= 0.01 AND NOT DECOY"""
        accepted = pd.read_sql(query, database)
    found = accepted.merge(read_table(folder / "truth.tsv"))
    right = ((found.EXP_RT - found.rt).abs() < found.rt_sigma).sum()
    print(f"{right} of {PLANTED} planted peptides among {len(accepted)} accepted")
    assert right >= 0.95 * PLANTED
    assert len(accepted) - right <= 0.03 * len(accepted)

    for level in ["peptide", "protein"]:
        pyprophet(tmp_path, "infer", level, "--in", osw, "--context", "global")
    pyprophet(tmp_path, "export", "tsv", "--in", osw, "--out", tmp_path / "export.tsv")
    exported = pd.read_csv(tmp_path / "export.tsv", sep="\t")
    names = set(exported.Sequence + "_" + exported.Charge.astype(str))
    assert len(set(found.precursor_id) & names) >= 0.95 * PLANTED
    assert exported.m_score_protein_global.notna().all()


def test_a_pqp_librarys_ids_tie_the_osw_to_the_sqmass(aird, folder, shared_data, tmp_path):
    library = shared_data / "openswath" / "massdash_test.pqp"
    inputs = [folder / "run.aird", "--library", library, "--mz-window", "1Th"]
    aird("score", *inputs, "-o", tmp_path / "run.osw")
    aird("extract", *inputs, "-o", tmp_path / "run.sqMass")
    with sqlite3.connect(tmp_path / "run.osw", uri=True) as database:
        database.execute("ATTACH ? AS traces", [str(tmp_path / "run.sqMass")])
        database.execute("ATTACH ? AS library", [f"{library.resolve().as_uri()}?mode=ro"])
        [(features, tied)] = database.execute("""
            SELECT count(*), count(L.TRANSITION_ID) FROM FEATURE_TRANSITION T
            JOIN FEATURE F ON F.ID = T.FEATURE_ID
            LEFT JOIN CHROMATOGRAM C ON C.NATIVE_ID = T.TRANSITION_ID || '' AND C.RUN_ID = F.RUN_ID
            LEFT JOIN library.TRANSITION_PRECURSOR_MAPPING L
                ON L.TRANSITION_ID = C.NATIVE_ID + 0 AND L.PRECURSOR_ID = F.PRECURSOR_ID""")
    assert features == tied > 0


def test_an_osw_starts_with_a_pqp_librarys_own_tables(aird, folder, tmp_path):
    library, osw = tmp_path / "library.pqp", tmp_path / "run.osw"
    lines = (folder / "library.tsv").read_text().splitlines(keepends=True)
    (tmp_path / "library.tsv").write_text("".join(lines[: 1 + 6 * 30]))
    assays = read_library(tmp_path / "library.tsv")
    oms.TransitionPQPFile().convertTargetedExperimentToPQP(str(library), assays)

    def tables(path):
        with closing(sqlite3.connect(path)) as database:
            names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            return {name: pd.read_sql(f"SELECT * FROM {name}", database) for [name] in list(names)}

    done = aird("score", folder / "run.aird", "--library", library, "-o", osw)
    assert "no decoys" in done.stderr
    assert "OpenSwathDecoyGenerator" in done.stderr
    # An OSW file serves as a library too, without its results.
    aird("score", folder / "run.aird", "--library", osw, "-o", tmp_path / "again.osw")
    first, again = tables(osw), tables(tmp_path / "again.osw")
    for name, table in tables(library).items():
        pd.testing.assert_frame_equal(first[name], table)
        pd.testing.assert_frame_equal(again[name], table)
    assert len(again["FEATURE"]) == len(first["FEATURE"]) > 30


def test_no_peak_group_of_an_osw_lacks_a_score_that_others_have(aird, folder, tmp_path):
    """PyProphet would drop it without a word."""
    library = pd.read_csv(folder / "library.tsv", sep="\t").head(6 * 20)
    library.loc[:5, "NormalizedRetentionTime"] = np.nan
    library.to_csv(tmp_path / "library.tsv", sep="\t", index=False)
    inputs = ["--library", tmp_path / "library.tsv", "--irt", folder / "anchors.tsv"]
    aird("score", folder / "run.aird", *inputs, "-o", tmp_path / "run.osw")
    with closing(sqlite3.connect(tmp_path / "run.osw")) as database:
        for table in ["FEATURE_MS1", "FEATURE_MS2"]:
            missing = pd.read_sql(f"SELECT * FROM {table}", database).isna()
            assert all("_IM_" in name for name in missing.columns[missing.any()])
