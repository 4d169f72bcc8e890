"""Puts a lead's quality into words: why it is unusable, or what its reader should know."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.spans import Span, total_s
from cardiobench.ecg.lookalikes import BREATHING, FASTEST_HUMAN_BPM, PULSE, TOO_FAST, TRIGGER
from cardiobench.ecg.trace import Trace

SHORTEST_S = 2.0
_SLOW_FS = 100
_WORTH_A_WARNING = 0.05
_CAUSES = {
    "gap": "Its samples are missing. Check the connection, and that the right column was read.",
    "lead-off": "An electrode was off. Fix the electrodes to clean, dry skin and record again.",
    "flat": "It is a flat line. Check the power, the wiring, and that the right lead was read.",
    "clipping": "It is clipped at the limits of the converter. Check the electrodes and the gain.",
    "hum": "It holds only hum. Check the electrodes, above all the reference, and run on battery.",
    "noise": "It holds only noise or hum. Check the electrodes, the lead and the sampling rate.",
    PULSE: "It seems to be a pulse wave, as from a finger clip or an arterial line: it has no "
    "QRS complexes. Choose the ECG's channel with --lead.",
    BREATHING: "It seems to be breathing, or the slow noise of drifting electrodes. Choose the "
    "ECG's channel with --lead, or check the electrodes.",
    TRIGGER: "It seems to be a trigger, or an amplifier that swings between its limits: it only "
    "jumps between levels. Choose the ECG's channel with --lead, or check the electrodes.",
    TOO_FAST: f"Its beats come at over {FASTEST_HUMAN_BPM} bpm, which is too fast for a person. "
    "Check the sampling rate (--fs). The ECG of a mouse or a rat cannot be analysed.",
}


def reason_unusable(trace: Trace) -> str | None:
    """None if the lead lasts 2 seconds, with two readable beats in a row. Source: our own rule."""
    if trace.duration_s < SHORTEST_S:
        return f"The ECG lasts only {trace.duration_s:.1f} s. Record at least 3 s."
    if np.isfinite(trace.rr_s).any():
        return None
    seconds = _seconds_by_cause(trace.unreadable)
    if sum(seconds.values()) < trace.duration_s / 2:
        return "The ECG has no two heartbeats in a row. Record for longer, and check the rate."
    cause = next(iter(seconds))
    return "The ECG cannot be read. " + _CAUSES.get(cause, f"It is marked as {cause}.")


def warnings_on(trace: Trace, mended: int) -> tuple[str, ...]:
    """On unreadable seconds, `mended` samples, and a rate under 100 Hz. Source: our own limits."""
    warnings = []
    seconds = _seconds_by_cause(trace.unreadable)
    share = sum(seconds.values()) / trace.duration_s
    if share >= _WORTH_A_WARNING:
        causes = ", ".join(f"{cause} {total:.1f} s" for cause, total in seconds.items())
        warnings.append(f"{share:.0%} of the ECG is unreadable ({causes}), and gives no beats.")
    if mended:
        warnings.append(f"Isolated missing or outlying ECG samples were replaced: {mended}.")
    if trace.source_fs < _SLOW_FS:
        warnings.append(
            f"At {trace.source_fs:.4g} Hz, wave boundaries and beat-to-beat variability are "
            "rough. Record at 250 Hz or more to measure them."
        )
    return tuple(warnings)


def poor_signal_warnings(trace: Trace) -> tuple[str, ...]:
    """A warning if at least a 5 % share of the lead is poor. Source: our own limit."""
    share = total_s(trace.poor) / trace.duration_s
    if share < _WORTH_A_WARNING:
        return ()
    return (f"{share:.0%} of the ECG is so noisy that its beats are only counted, not diagnosed.",)


def _seconds_by_cause(spans: Sequence[Span]) -> dict[str, float]:
    """The largest first."""
    seconds: dict[str, float] = {}
    for span in spans:
        seconds[span.label] = seconds.get(span.label, 0.0) + span.duration_s
    return dict(sorted(seconds.items(), key=lambda item: -item[1]))
