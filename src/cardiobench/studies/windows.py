"""Cuts the pieces of raw signal that a network can take in place of features."""

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import resample
from cardiobench.ecg.prepare import prepare
from cardiobench.studies.api import Study, StudyRecord

_LARGEST = float(np.finfo(np.float16).max)


def cut_windows(study: Study, record: StudyRecord, times_s: Floats) -> Floats:
    """Shaped (rows, samples, leads), in the record's units, with zeros beyond its ends."""
    names = list(record.leads) if study.window_leads == "all" else study.window_leads
    channels = [record.in_lead(name).ecg for name in names] or [record.ecg]
    start_s, end_s = study.windows
    offsets = round(start_s * study.window_hz) + np.arange(
        max(1, round((end_s - start_s) * study.window_hz))
    )
    # With a zero at each end of the signal, clipping the indices pads the windows.
    indices = 1 + np.rint(times_s * study.window_hz).astype(int)[:, None] + offsets
    signals = (np.pad(resample(prepare(channel), FS, study.window_hz), 1) for channel in channels)
    windows = np.stack([signal.take(indices, mode="clip") for signal in signals], axis=-1)
    return windows.clip(-_LARGEST, _LARGEST).astype(np.float16)
