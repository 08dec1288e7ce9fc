"""`Run.score` and `cohort.score` against the command."""

import io
import logging
import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from aird import cohort

from .conftest import command


@pytest.fixture
def anchors(synthetic, tmp_path):
    lines = synthetic.library.read_text().splitlines(keepends=True)
    path = tmp_path / "anchors.tsv"
    path.write_text("".join(lines[: 1 + 6 * 12]))
    return path


def test_the_table_is_the_commands(run, synthetic, anchors, caplog):
    with caplog.at_level(logging.INFO, "aird"):
        table = run.score(synthetic.library, irt=anchors, calibrate=True, peak_groups=2)
    assert "chose --mz-window" in caplog.text

    flags = ["--irt", anchors, "--calibrate", "--peak-groups", 2]
    text = command("score", synthetic.aird, "--library", synthetic.library, *flags)
    expected = pd.read_csv(io.StringIO(text), sep="\t", float_precision="round_trip")
    empty_texts = ["CompoundName", "GeneName"]
    pd.testing.assert_frame_equal(
        table.to_pandas().drop(columns=empty_texts),
        expected.drop(columns=empty_texts),
        check_dtype=False,
    )
    assert len(table) >= 80


def test_bad_options_and_outputs_are_refused(run, synthetic, tmp_path):
    with pytest.raises(ValueError, match="needs irt="):
        run.score(synthetic.library, calibrate=True)
    with pytest.raises(TypeError, match="peak_groups"):
        run.score(synthetic.library, peak_group=1)
    (tmp_path / "mine.osw").write_text("mine")
    with pytest.raises(FileExistsError):
        run.score_to(synthetic.library, tmp_path / "mine.osw")


def test_a_cohort_gives_one_table_or_an_osw_for_each_run(run, synthetic, tmp_path):
    runs = {"a": synthetic.aird}
    count = len(run.score(synthetic.library))
    cohort.score(runs, synthetic.library, tmp_path / "groups")
    table = cohort.dataset(tmp_path / "groups").to_table().to_pandas()
    assert (len(table), set(table["run"])) == (count, {"a"})

    report = cohort.score(runs, synthetic.library, tmp_path / "osw", to="osw")
    with closing(sqlite3.connect(report.outputs["a"])) as database:
        assert database.execute("SELECT count(*) FROM FEATURE").fetchall() == [(count,)]
    [again] = cohort.score(runs, synthetic.library, tmp_path / "osw", to="osw")
    assert again.status == "skipped"
