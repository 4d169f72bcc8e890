import numpy as np
import pandas as pd
import wfdb

from cardiobench.core.recording import Channel
from cardiobench.evaluation import leads
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.report.leads import describe_leads
from cardiobench.report.section import Section
from cardiobench.simulate.ecg import simulate_ecg
from cardiobench.simulate.rhythms import simulate_rhythms


def write_record(folder, name, first, second):
    folder.mkdir(exist_ok=True)
    signals = np.column_stack([first, second])
    wfdb.wrsamp(name, 250, ["mV"] * 2, ["II", "V1"], signals, fmt=["16"] * 2, write_dir=str(folder))


def test_the_noise_is_in_one_lead_at_a_time():
    clean, noisy = (Channel(np.full(1800, level), 10) for level in (0.0, 1.0))
    first, second = (lead.samples[10:-10] for lead in leads.by_turns([clean] * 2, [noisy] * 2))
    np.testing.assert_allclose(first + second, 1)
    np.testing.assert_allclose(first[[200, 650, 1100, 1550]], [1, 0, 1, 0])


def test_all_leads_beat_either_alone_and_the_section_says_so(tmp_path, monkeypatch, labelled):
    monkeypatch.setattr(leads, "STRESSES", (("em", 0),))
    truth = simulate_ecg(90, 250, ectopic={"PVC": 0.1})
    write_record(tmp_path, "a", truth.samples, -0.5 * truth.samples)
    symbols = np.where(truth.labels == "PVC", "V", "N").tolist()
    wfdb.wrann(
        "a", "atr", np.rint(250 * truth.times_s).astype(int), symbols, write_dir=str(tmp_path)
    )
    # Beats of another person are the noise that no single lead can see through.
    noise = Channel(
        simulate_ecg(90, 250, seed=1, heart_rate_bpm=95, ectopic={"PVC": 0.5}).samples, 250
    )
    table = leads.noise_table(named_records(["a"], [tmp_path / "a"]), [labelled("em", noise)])
    f1 = table.query("beats == 'QRS'").set_index(["noise", "leads"]).f1
    assert (f1["none"] == 100).all()
    assert f1["em", leads.ALL] > max(f1["em", leads.DEFAULT], f1["em", leads.SECOND])
    alarms = pd.DataFrame({"leads": [leads.ALL], "measure": "score", "value": 50.0, "alarms": 2})
    section = Section("Leads", tmp_path)
    describe_leads(section, table, alarms)
    assert f"F1 of {f1['em', leads.ALL]:.1f} %, against {f1['em', leads.DEFAULT]:.1f}" in str(
        section.blocks[0]
    )


def test_a_true_alarm_is_upheld_by_the_lead_that_stayed_on(tmp_path):
    samples = simulate_rhythms([("sinus", 285), ("VF", 20)], 250).samples
    stuck = np.where(np.arange(len(samples)) < 250 * 270, samples, np.nan)
    write_record(tmp_path / "training", "a103l", stuck, samples)
    (tmp_path / "training/ALARMS").write_text("a103l,Ventricular_Flutter_Fib,1\n")
    alarms = labelled_records("challenge-2015", "learn", tmp_path)
    table = leads.alarm_table(alarms).query("measure == 'challenge score'")
    assert dict(zip(table.leads, table.value, strict=True)) == {leads.DEFAULT: 0, leads.ALL: 100}
