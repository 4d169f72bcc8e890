"""Puts the figures, the data and the scripts into one HTML file."""

import base64
import hashlib
import json
import math
from functools import cache
from pathlib import PurePath
from typing import Any

from cardiobench.analysis.findings import LABELS, Findings
from cardiobench.analysis.page import rows
from cardiobench.analysis.page.packing import PAGE_S
from cardiobench.analysis.page.payload import payload
from cardiobench.analysis.page.templates import asset, template
from cardiobench.analysis.windows import window_rows
from cardiobench.analysis.wording import corrections_text
from cardiobench.core.rhythms import RHYTHMS, by_urgency

_SCRIPTS = "theme data edits drawing paper strip gestures player timeline plots shapes review main"
_HOUR_S = 3600
# The keys follow the symbols of WFDB annotations.
_LABEL_KEYS = dict(zip(LABELS, "nlrvao", strict=True))


def render(findings: Findings, summary: dict[str, Any]) -> str:
    data = payload(findings)
    ecg, pcg = summary["ecg"], summary["pcg"]
    pages = math.ceil(data["duration"] / PAGE_S)
    is_long = ecg and ecg["usable"] and data["duration"] >= _HOUR_S
    signals = {"ECG": data.get("ecg"), "PCG": data.get("pcg")}
    # The other leads share what room is left, and the one with the least speaks for them.
    signals["other leads"] = min(data["otherLeads"], key=lambda s: len(s["pages"]), default=None)
    script, script_hash = _script()
    return template("report").render(
        script=script,
        script_hash=script_hash,
        beat_names=rows.BEAT_NAMES,
        rhythm_table=RHYTHMS,
        label_keys=_LABEL_KEYS,
        corrections_name=f"{PurePath(summary['input']).stem}.corrections.json",
        corrected=corrections_text(ecg["corrections"]) if findings.review else None,
        hours=window_rows(findings, _HOUR_S) if is_long else [],
        summary=summary,
        ecg=ecg,
        pcg=pcg,
        rhythms=sorted(ecg["episodes"], key=by_urgency) if ecg else [],
        episodes=rows.listed_episodes(findings.ecg.episodes if findings.ecg else ()),
        intervals=rows.rows_of(ecg["intervals"] if ecg else {}, rows.INTERVALS),
        hrv=rows.rows_of(ecg["hrv"] if ecg else {}, rows.HRV),
        sounds=rows.rows_of(pcg | pcg["sounds"] if pcg else {}, rows.SOUNDS),
        excerpts_s={
            name: len(signal["pages"]) * PAGE_S
            for name, signal in signals.items()
            if signal and len(signal["pages"]) < pages
        },
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )


@cache
def _script() -> tuple[str, str]:
    """All the page's code, and the hash by which the page allows it and no other to run."""
    script = '"use strict";\n' + "".join(asset(f"{name}.js") for name in _SCRIPTS.split())
    return script, base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
