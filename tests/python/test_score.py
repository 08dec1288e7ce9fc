"""`aird score` against OpenMS's sub-scores, and through PyProphet on planted peptides."""

import io
import os
import re
import sqlite3
import subprocess
import sys

import numpy as np
import pandas as pd
import pyopenms as oms
import pytest
from openms_swath import Scorer, chromatograms, load, read_table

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


def assert_scores_agree(aird, run, library, tmp_path, at_least):
    transformation = oms.TransformationDescription()
    transformation.setDataPoints([(0.0, -5.0), (1200.0, 105.0)])
    transformation.fitModel("linear", oms.Param())
    oms.TransformationXMLFile().store(str(tmp_path / "time.trafoXML"), transformation)
    inputs = [run, "--library", library, "--rt-norm", tmp_path / "time.trafoXML", "--rt-window", -1]
    aird("extract", *inputs, "-o", tmp_path / "traces.sqMass")
    flags = ["--peak-groups", 3, "--openms-version", "3.6"]
    groups = read_table(io.StringIO(aird("score", *inputs, *flags).stdout))
    scores = [name for name in groups.columns if name.startswith("var_")]
    assert len(groups) >= at_least
    assert len(scores) == 13

    scorer, traces = Scorer(library, transformation), chromatograms(tmp_path / "traces.sqMass")
    for group in groups.to_dict("records"):
        place = (group["RT"], group["leftWidth"], group["rightWidth"])
        feature = scorer.score(group["transition_group_id"], traces, *place)
        theirs = {name: feature.getMetaValue(name) for name in [*scores, "sn_ratio", "norm_RT"]}
        theirs["Intensity"] = feature.getIntensity()
        # OpenMS holds intensities as 32-bit floats.
        assert {name: group[name] for name in theirs} == pytest.approx(
            theirs, rel=1e-5, abs=1e-5
        ), group


def test_sub_scores_agree_with_openms_on_planted_and_absent_peptides(aird, folder, tmp_path):
    library = pd.read_csv(folder / "library.tsv", sep="\t")
    library = library[library.index // 6 % 6 == 0]
    library = library.assign(DetectingTransition=(library.index % 36 != 5).astype(int))
    library.assign(QuantifyingTransition=library.DetectingTransition).to_csv(
        tmp_path / "library.tsv", sep="\t", index=False
    )
    assert_scores_agree(aird, folder / "run.aird", tmp_path / "library.tsv", tmp_path, 300)


def test_sub_scores_agree_with_openms_on_a_real_run(aird, shared_data, tmp_path):
    source = shared_data / "runs" / "swath_tripletof5600_28win_69cyc.mzXML"
    aird("convert", source, "-o", tmp_path / "run.aird", "--lossless")
    rows = []
    spectra = [s for s in load(source) if s.getMSLevel() == 2 and s.size() > 10]
    for number, spectrum in enumerate(spectra[::15]):
        mz, intensity = spectrum.get_peaks()
        rows += [
            {
                "PrecursorMz": spectrum.getPrecursors()[0].getMZ(),
                "ProductMz": mz[peak],
                "LibraryIntensity": intensity[peak],
                "NormalizedRetentionTime": number,
                "PeptideSequence": "PEPTIDEK",
                "ProteinId": "P",
                "TransitionGroupId": f"g{number}",
                "TransitionId": f"g{number}_{peak}",
            }
            for peak in np.argsort(intensity)[-3 - number % 5 :]
        ]
    pd.DataFrame(rows).to_csv(tmp_path / "library.tsv", sep="\t", index=False)
    assert_scores_agree(aird, tmp_path / "run.aird", tmp_path / "library.tsv", tmp_path, 200)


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
        for name in ["var_library_dotprod", "var_xcorr_shape", "var_log_sn_score", "assay_rt"]:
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
    flags = ["--irt", folder / "anchors.tsv", "--ms1-isotopes", 1, "-o", osw]
    aird("score", folder / "run.aird", "--library", folder / "library.tsv", *flags)
    pyprophet(tmp_path, "score", "--in", osw)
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

    pyprophet(tmp_path, "export", "tsv", "--in", osw, "--out", tmp_path / "export.tsv")
    exported = pd.read_csv(tmp_path / "export.tsv", sep="\t")
    assert set(found.precursor_id) <= set(exported.Sequence + "_" + exported.Charge.astype(str))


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
