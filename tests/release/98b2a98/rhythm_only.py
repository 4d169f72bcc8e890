# rhythm_only.py
import numpy as np

import cardiobench


def features(record):
    rows = []
    for start_s in range(0, int(record.ecg.duration_s) - 19, 20):
        inside = (record.beats_s >= start_s) & (record.beats_s < start_s + 20)
        rr = np.diff(record.beats_s[inside])
        if len(rr) >= 3:
            rmssd = np.sqrt(np.mean(np.diff(rr) ** 2))
            rows.append({"time_s": start_s, "mean_rr_s": rr.mean(), "rmssd_s": rmssd})
    return rows


study = cardiobench.Study(features, records_of="rai", description="The rhythm of 20 seconds")
