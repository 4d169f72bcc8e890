"""Which frames of a PCG cannot be read, and why."""

import numpy as np
from scipy import ndimage, signal

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.masks import long_runs
from cardiobench.pcg.audio import AUDIO_FS, Audio
from cardiobench.pcg.bands import FRAME_FS

_SILENCE_FRAMES = 2 * FRAME_FS
_SMOOTHING_FRAMES = 3 * FRAME_FS + 1
_SURELY_HEART, _PERHAPS_HEART, _SURELY_NO_HEART = 0.15, 0.75, 0.93
_CARRY_FRAMES = round(2.3 * FRAME_FS)
_BOTH_RAILS, _EACH_RAIL = 0.85, 0.15
_HUM_SHARE = 0.5
_ECG_SLOW_SHARE, _ECG_KURTOSIS = 0.25, 6


def faults(samples: Floats, fs: float, frames: int) -> dict[str, Bools]:
    """By reason, the 20 ms frames that are missing, still or at the rails. Source: our own."""
    edges = (np.arange(frames + 1) * fs / FRAME_FS).round().astype(int).clip(max=len(samples))
    samples, starts = samples[: edges[-1]], edges[:-1]

    def share(mask: Bools) -> Floats:
        return np.add.reduceat(mask, starts, dtype=np.int32) / np.diff(edges)

    gap = share(~np.isfinite(samples)) > 0.5
    highs, lows = np.fmax.reduceat(samples, starts), np.fmin.reduceat(samples, starts)
    silence = long_runs(~(highs > lows), _SILENCE_FRAMES) & ~gap
    top, bottom = (
        ndimage.uniform_filter1d(share(samples == rail), _SMOOTHING_FRAMES)
        for rail in (np.fmax.reduce(highs), np.fmin.reduce(lows))
    )
    clipping = (top + bottom > _BOTH_RAILS) & (np.minimum(top, bottom) > _EACH_RAIL)
    return {"gap": gap, "silence": silence, "clipping": clipping & ~gap & ~silence}


def no_heart_frames(no_heart: Floats, heard: Bools) -> Bools:
    """The 20 ms frames without heart sounds, from the network's probability of `no_heart`.

    Source: our own threshold. A doubtful stretch is kept only if it joins a sure one.
    """
    weight = ndimage.uniform_filter1d(heard.astype(float), _SMOOTHING_FRAMES)
    smoothed = ndimage.uniform_filter1d(no_heart * heard, _SMOOTHING_FRAMES) / weight.clip(1e-6)
    runs = ndimage.label((smoothed < _PERHAPS_HEART) & (weight > 0.25))[0]
    heart = np.isin(runs, runs[(smoothed < _SURELY_HEART) & (weight > 0.5) & (runs > 0)])
    # The network carries a rhythm on into the edges of a stretch that holds none.
    return ~heart | ndimage.maximum_filter1d(smoothed > _SURELY_NO_HEART, 2 * _CARRY_FRAMES + 1)


def name_interference(audio: Audio) -> str:
    """ECG, hum or noise, by the power at 2 to 10 Hz and in steady tones. Source: our own rule."""
    hz, power = signal.welch(audio.wide, AUDIO_FS, nperseg=min(AUDIO_FS, len(audio.wide)))
    slow = power[(hz > 2) & (hz < 10)].sum() > _ECG_SLOW_SHARE * power[hz > 2].sum()
    # Rumble is slow too, but has no spikes.
    if slow and np.mean(audio.clean**4) > _ECG_KURTOSIS * np.mean(audio.clean**2) ** 2:
        return "ECG"
    return "hum" if audio.tone_share > _HUM_SHARE else "noise"
