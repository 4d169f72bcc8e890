"""From a PCG channel to its heart sounds."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.matching import match
from cardiobench.core.recording import Channel
from cardiobench.core.spans import Span
from cardiobench.ecg.trace import Trace
from cardiobench.models.sound_network import SoundNetwork
from cardiobench.models.store import BUNDLED, ModelSet
from cardiobench.pcg.block import classify_frames, ecg_guidance, sounds_in
from cardiobench.pcg.cycles import cycles_of, median_of
from cardiobench.pcg.gallop import doubtful_cycles, gallop_warnings
from cardiobench.pcg.sounds import HeartSounds

LEAST_FS = 400
LEAST_DURATION_S = 3
_LEAST_CYCLES = 2
_BLOCK_S, _MARGIN_S = 120, 12
_REASONS = {
    "silence": "The PCG is silent. Check that the microphone is connected and not muted.",
    "hum": "The PCG holds hum, or another steady tone, and no heart sounds. "
    "Check the microphone's cable and ground, and press it to the chest.",
    "clipping": "The PCG swings from rail to rail, as under loud hum or too much gain. "
    "Turn the gain down, and check the microphone's cable and ground.",
    "noise": "The PCG holds noise and no heart sounds. "
    "Hold the microphone still on bare skin, left of the breastbone, in a quiet room.",
    "ECG": "The PCG holds slow waves, as an ECG does, and no heart sounds. "
    "If it is an ECG, give --kind ecg; or name the right channel with --pcg.",
}
_MISSING = "Most of the PCG's samples are missing. Record it again."
_TOO_FEW = "The PCG holds fewer than two whole heart cycles. Record for longer."


def find_sounds(
    channel: Channel,
    trace: Trace | None = None,
    *,
    models: ModelSet = BUNDLED,
    on_progress: Callable[[float], None] | None = None,
) -> HeartSounds:
    """S1 and S2 in seconds, guided by `trace` if it is a usable ECG that starts with the PCG.

    Source: Springer et al. (2016), as `decode` says. A network of ours gives each state's
    probability, and can also say that no heart is heard.
    """
    if refusal := _refusal(channel):
        return HeartSounds(reason_unusable=refusal)
    network = SoundNetwork(models["sounds"].arrays)
    if trace is not None and trace.reason_unusable:
        trace = None
    duration_s = channel.duration_s
    sounds: list[Span] = []
    unreadable = list(channel.gaps)
    guided = False
    doubtful: list[bool] = []
    for start in range(0, max(int(duration_s - _MARGIN_S), 1), _BLOCK_S):
        last = start + _BLOCK_S >= int(duration_s - _MARGIN_S)
        end = duration_s if last else start + _BLOCK_S
        block = classify_frames(channel, max(start - _MARGIN_S, 0), end + _MARGIN_S, network)
        guidance = None if trace is None else ecg_guidance(block, trace)
        guided |= guidance is not None
        # Joining after the last sound kept, not at a fixed time, loses and doubles none.
        joint = max(sounds[-1].end_s if sounds else 0, start - 1)
        new = [s for s in sounds_in(block, guidance) if joint <= s.start_s < end]
        sounds += new
        if guidance is None:
            doubtful += doubtful_cycles(new, block.power_above_s3, block.start_s).tolist()
        unreadable += [
            Span(max(span.start_s, start), min(span.end_s, end), span.label)
            for span in block.unreadable
            if span.end_s > start and span.start_s < end
        ]
        if on_progress:
            on_progress(end / duration_s)
    found = _measured(tuple(sounds), _joined(unreadable), duration_s)
    if found.reason_unusable:
        return found
    found = replace(found, warnings=(*found.warnings, *gallop_warnings(np.array(doubtful))))
    if trace is None:
        return found
    if guided:
        return replace(found, guided_by_ecg=True, qrs_to_s1_s=median_of(_qrs_to_s1(found, trace)))
    warning = (
        "S1 does not keep step with the ECG's beats, so the sounds come from the PCG alone. "
        "Check that both were recorded together."
    )
    return replace(found, warnings=(*found.warnings, warning))


def _refusal(channel: Channel) -> str | None:
    if not LEAST_FS <= channel.fs < np.inf:
        return (
            f"The PCG is sampled at {channel.fs:g} Hz, and heart sounds need at least "
            f"{LEAST_FS} Hz. Record it faster, or correct --fs."
        )
    if channel.duration_s < LEAST_DURATION_S:
        return f"The PCG lasts {channel.duration_s:.2f} s. Record at least {LEAST_DURATION_S} s."
    return None


def _joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and joined[-1].label == span.label and span.start_s <= joined[-1].end_s:
            joined[-1] = replace(joined[-1], end_s=max(span.end_s, joined[-1].end_s))
        else:
            joined.append(span)
    return tuple(joined)


def _measured(
    sounds: tuple[Span, ...], unreadable: tuple[Span, ...], duration_s: float
) -> HeartSounds:
    cycles = cycles_of(sounds, unreadable)
    lost: dict[str, float] = defaultdict(float)
    for span in unreadable:
        lost[span.label] += span.duration_s
    if np.isfinite(cycles.length_s).sum() < _LEAST_CYCLES:
        reason = _REASONS.get(max(lost, key=lost.__getitem__), _MISSING) if lost else _TOO_FEW
        return HeartSounds(unreadable=unreadable, reason_unusable=reason)
    share = sum(lost.values()) / duration_s
    warning = f"{share:.0%} of the PCG is unreadable ({', '.join(sorted(lost))})."
    return HeartSounds(
        sounds,
        unreadable,
        heart_rate_bpm=median_of(60 / cycles.length_s),
        systole_s=median_of(cycles.systole_s),
        diastole_s=median_of(cycles.diastole_s),
        warnings=(warning,) if share >= 0.1 else (),
    )


def _qrs_to_s1(found: HeartSounds, trace: Trace) -> Floats:
    starts = cycles_of(found.sounds).s1_start
    beat = match(trace.times_s, starts, 0.2)
    return starts[beat >= 0] - trace.waves["qrs_onset"][beat[beat >= 0]]
