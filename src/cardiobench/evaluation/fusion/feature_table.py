"""The feature table: one row per recording, with columns named `view/group/feature`.

A view is what one classifier sees, such as our features of the PCG.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cardiobench.core.progress import progress
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span
from cardiobench.ecg.chain import trace_ecg
from cardiobench.evaluation.fusion.features import ecg_features, pcg_features
from cardiobench.io.wfdb.records import LabelledRecord
from cardiobench.pcg.audio import bridged
from cardiobench.studies import rawther


def feature_table(
    records: Iterable[LabelledRecord], sounds: Mapping[str, Sequence[Span]]
) -> pd.DataFrame:
    """`sounds` are the detected ones, by record. Only those without an ECG are left out."""
    rows = []
    for record in progress(records, "Describing recordings"):
        for ecg in record.read_leads().values():
            both, abnormal = (ecg, record.read_pcg()), "abnormal" in record.labels
            heard = sounds.get(record.name, ())
            row = {"record": record.name, "prefix": record.person, "abnormal": abnormal}
            rows.append(row | _ours(*both, heard) | _paper(*both, heard))
    return pd.DataFrame(rows)


def _ours(ecg: Channel, pcg: Channel, sounds: Sequence[Span]) -> dict[str, Any]:
    views = {"ecg": ecg_features(trace_ecg(ecg)), "pcg": pcg_features(pcg, sounds)}
    return {
        f"{view}/{group}/{index}": value
        for view, groups in views.items()
        for group, values in groups.items()
        for index, value in enumerate(values.tolist())
    }


def _paper(ecg: Channel, pcg: Channel, sounds: Sequence[Span]) -> dict[str, Any]:
    lead = bridged(ecg.samples)
    real = rawther.describe(lead, ecg.fs, np.asarray(pcg.samples, float), pcg.fs, sounds)
    synthetic = rawther.describe(lead, ecg.fs)
    row = {}
    for name, value in real.items():
        if name.startswith("pcg_"):
            row[f"rawther_real/all/{name}"] = value
            row[f"rawther_synthesised/all/{name}"] = synthetic[name]
        else:
            row[f"rawther_ecg/all/{name}"] = value
    return row


def groups_of(table: pd.DataFrame, view: str) -> list[pd.DataFrame]:
    names = [name for name in table.columns if name.startswith(f"{view}/")]
    groups = dict.fromkeys(name.rsplit("/", 1)[0] for name in names)
    return [table[[name for name in names if name.startswith(f"{group}/")]] for group in groups]
