"""Python asks through the same request layer as the command, in its own words."""

import json
import re

import acquisitions
import pytest
from acquisitions import PEAK

from .conftest import aird, command

# A process for each spectrum would take minutes.
ASKED_OF_THE_COMMAND = 3


@pytest.fixture
def every_kind(tmp_path):
    source = tmp_path / "run.mzML"
    source.write_text(acquisitions.mzml(acquisitions.every_kind()))
    return aird.open(aird.convert(source).output)


def test_following_the_advice_of_the_errors_leads_to_a_trace(every_kind):
    keywords = {}
    for setting in ["faims", "analyser", "scan_type", "energy"]:
        with pytest.raises(ValueError, match=f"choose with {setting}=") as refusal:
            every_kind.xic(PEAK, **keywords)
        assert "--" not in str(refusal.value).partition("run.aird")[2]
        values = re.findall(f"{setting}=(\\S+)", str(refusal.value))
        keywords[setting] = json.loads(values[-1 if setting == "faims" else 0])
    assert keywords == {"faims": -45, "analyser": "FTMS", "scan_type": "full", "energy": 0}
    assert every_kind.xic(PEAK, **keywords).intensity.tolist() == [1, 8, 15]
    assert every_kind.xics([PEAK], **keywords)[0].intensity.tolist() == [1, 8, 15]
    assert every_kind.select(scan_type="sim").indices.tolist() == [3, 10, 17]


def test_times_take_a_unit_and_a_range_outside_the_run_is_warned_of(every_kind):
    for rt in ["10min:10.2min", ("10min", 612), (None, "612s")]:
        assert every_kind.xic(PEAK, precursor=500, rt=rt).rt.tolist() == [606]
    assert every_kind.by_rt("10.2min", precursor=500).rt == 613
    with pytest.warns(aird.AirdWarning, match="600.0 to 620.0 seconds"):
        assert len(every_kind.xic(PEAK, precursor=500, rt=(10, 10.5)).rt) == 0


def test_a_spectrum_shows_how_it_was_acquired_and_is_written_so(every_kind, tmp_path):
    sim, fragments = every_kind[3], every_kind[6]
    assert (sim.scan_type, sim.analyser, sim.scan_ranges) == ("sim", "FTMS", ((245, 255),))
    assert sim.filter_string == every_kind.metadata()["filter_string"][3]
    assert (fragments.parent_id, fragments.injection_time) == ("scan=1", 22.5)
    with aird.Writer(tmp_path / "copy.aird", lossless=True) as writer:
        writer.extend(every_kind)
    assert list(aird.open(tmp_path / "copy.aird")) == list(every_kind)


def test_every_real_ms2_spectrum_is_found_by_its_own_time_and_precursor(shared_data, real):
    found = 0
    for path in sorted((shared_data / "runs").iterdir()):
        _, run = real(path.name)
        table = run.metadata()
        columns = [table[name] for name in ("index", "rt", "precursor_mz", "ms_level")]
        own = [(i, rt, round(mz, 3)) for i, rt, mz, level in zip(*columns) if level == 2]  # noqa: B905
        own = [(index, rt, mz) for index, rt, mz in own if rt == rt and mz > 0]
        for index, rt, mz in own:
            spectrum = run.by_rt(rt, precursor=mz)
            # Some runs hold several spectra of one precursor at one time.
            is_twin = spectrum.rt == rt and abs(table["precursor_mz"][spectrum.index] - mz) < 1e-3
            assert spectrum.index == index or is_twin, (path.name, index)
        for _, rt, mz in own[:: max(1, len(own) // ASKED_OF_THE_COMMAND)]:
            text = command("spectrum", run.name, "--rt", rt, "--precursor", mz, "--format", "json")
            assert json.loads(text)["index"] == run.by_rt(rt, precursor=mz).index
        found += len(own)
    assert found > 3000
