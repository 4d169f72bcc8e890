"""The tables of docs/accuracy.md on heart sounds."""

import pandas as pd

from cardiobench.evaluation.peers import OURS
from cardiobench.report.manual.reference import Reference, markdown

_FUSION_ROWS = (
    ("ECG", OURS, "ecg", "none"),
    ("PCG", OURS, "pcg", "real"),
    ("ECG and PCG", OURS, "ecg+pcg", "real"),
    ("`rawther`: ECG", "rawther", "ecg", "none"),
    ("`rawther`: ECG and PCG", "rawther", "ecg+pcg", "real"),
    ("`rawther`: ECG and synthesised PCG", "rawther", "ecg+pcg", "synthesised"),
    ("The name's prefix only", "control", "prefix", "none"),
)


def heart_sounds(reference: Reference) -> str:
    scores = reference.rows("heart_sounds_conditions")
    f1 = scores.pivot(index="condition", columns="inputs", values="f1")[["pcg", "ecg+pcg"]]
    recorded, *changed = scores["condition"].unique()
    rows = [
        [
            "As recorded, noisy segments included",
            *reference.rows("heart_sounds")["f1_noise_counted"],
        ],
        ["As recorded", *f1.loc[recorded]],
        *([f"Simulated: {condition}", *f1.loc[condition]] for condition in changed),
    ]
    return markdown(["Condition", "F1, PCG alone", "F1, with the ECG"], rows)


def fusion(reference: Reference) -> str:
    rows = []
    for title, features, inputs, pcg in _FUSION_ROWS:
        arm = reference.rows("fusion", features=features, inputs=inputs, pcg=pcg)
        prefix, record = (arm[arm["folds_by"] == unit].iloc[0] for unit in ("prefix", "record"))
        rows.append([title, _cell(prefix, "auc"), _cell(prefix, "gain"), _cell(record, "auc")])
    return markdown(
        ["Features", "Folds by prefix", "Gain over the ECG", "Folds by recording"], rows
    )


def _cell(row: pd.Series, score: str) -> str | None:
    value, low, high = row[[score, f"{score}_low", f"{score}_high"]]
    return None if pd.isna(value) else f"{value:.3f} ({low:.3f} to {high:.3f})"
