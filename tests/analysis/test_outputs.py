import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wfdb

from cardiobench import analyse
from cardiobench.analysis.folders import folder_names
from cardiobench.analysis.wording import length_text
from cardiobench.simulate.rhythms import simulate_rhythms

BEAT_COLUMNS = (
    "time_s,label,aami,confidence,p_onset_s,p_peak_s,p_offset_s,"
    "qrs_onset_s,qrs_offset_s,t_peak_s,t_offset_s"
)


def test_the_files_hold_what_python_gives(eventful, tmp_path):
    eventful.save(tmp_path, report=False)
    assert json.loads((tmp_path / "summary.json").read_text()) == eventful.summary
    for name in ("beats", "episodes", "sounds"):
        written = pd.read_csv(tmp_path / f"{name}.csv")
        expected = getattr(eventful, name).replace("", np.nan)
        pd.testing.assert_frame_equal(written, expected, check_dtype=False, rtol=0, atol=6e-4)
    assert "nan" not in (tmp_path / "beats.csv").read_text()


def test_empty_tables_keep_their_headers_and_old_files_go(both, tmp_path):
    both.save(tmp_path / "a")
    analyse(np.zeros(8000), fs=2000, kind="pcg").save(tmp_path / "a", report=False)
    files = {path.name: path.read_text() for path in (tmp_path / "a").iterdir()}
    assert set(files) == {"summary.json", "beats.csv", "episodes.csv", "sounds.csv"}
    assert files["beats.csv"] == f"{BEAT_COLUMNS},t_onset_s,rr_s,source\n"
    assert files["sounds.csv"] == "start_s,end_s,sound\n"


def test_wfdb_reads_the_annotations(eventful, tmp_path):
    eventful.save(tmp_path / "rec", report=False)
    marks = wfdb.rdann(str(tmp_path / "rec/rec"), "ann")
    symbols, times_s, beats = np.array(marks.symbol), marks.sample / marks.fs, eventful.beats
    np.testing.assert_allclose(times_s[~np.isin(symbols, ["+", "~"])], beats.time_s, atol=0.002)
    np.testing.assert_allclose(times_s[symbols == "V"], beats.time_s[beats.aami == "V"], atol=0.002)
    changes = [(time, note) for time, note in zip(times_s, marks.aux_note, strict=True) if note]
    assert changes == [
        (20, "(AFIB"),
        (30, "(VT"),
        (33, "(AFIB"),
        (50, "(N"),
        (120, "(AFIB"),
        (140, "(N"),
    ]
    assert marks.subtype[symbols == "~"].tolist()[:2] == [-1, 0]


@pytest.mark.parametrize(
    ("after", "rhythms"),
    [("VF", ["(VF"]), ("sinus", ["(VF", "(N"]), ("a gap", ["(VF", "(U", "(N"])],
)
def test_vf_leads_the_headline_and_sinus_rhythm_is_claimed_only_when_seen(after, rhythms, tmp_path):
    plan = [("sinus", 15), ("VF", 15), ("VF" if after == "VF" else "sinus", 20)]
    samples = simulate_rhythms(plan, 250).samples
    if after == "a gap":
        samples[30 * 250 : 40 * 250] = np.nan
    result = analyse(samples, fs=250)
    result.save(tmp_path / "rec", report=False)
    assert list(filter(None, wfdb.rdann(str(tmp_path / "rec/rec"), "ann").aux_note)) == rhythms
    assert (result.summary["ecg"]["finding"], result.verdict) == ("VF", "other")
    assert result.summary["headline"].startswith("VF for ")


@pytest.mark.parametrize(
    ("inputs", "folders"),
    [
        (["a/x.csv", "b/x.csv", "X.wav"], ["x", "x-2", "X-3"]),
        (["x.csv", "x.txt", "x-2.csv"], ["x", "x-3", "x-2"]),
        (["x.csv.gz", "summary.csv.txt"], ["x", "summary.csv-2"]),
        (["...csv", "a.b.hea"], ["recording", "a.b"]),
    ],
)
def test_each_input_gets_a_folder_of_its_own(inputs, folders):
    assert folder_names([Path(name) for name in inputs]) == folders


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (3.04, "3 s"),
        (59.97, "1 min"),
        (1805.6, "30 min 6 s"),
        (3599.9, "1 h"),
        (87000, "24 h 10 min"),
    ],
)
def test_lengths_in_words(seconds, text):
    assert length_text(seconds) == text
