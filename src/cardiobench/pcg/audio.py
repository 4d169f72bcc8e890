"""Brings a PCG of any rate and gain to one rate, without its gaps, offset and steady tones."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from cardiobench.core.arrays import Floats
from cardiobench.core.filters import resample

AUDIO_FS = 1000
_HIGH_PASS = signal.butter(3, 15, "highpass", fs=AUDIO_FS, output="sos")
_TONE_OVER_NEIGHBOURS = 8
_NOTCH_WIDTH_HZ = 3.0
_MOST_TONES = 12


@dataclass(frozen=True)
class Audio:
    """At `AUDIO_FS`. `wide` keeps all frequencies; `clean` lacks those under 15 Hz and tones.

    `tone_share` is the part of the power over 15 Hz that lay in steady tones, such as mains hum.
    """

    wide: Floats
    clean: Floats
    tone_share: float


def prepare_audio(samples: Floats, fs: float) -> Audio:
    """Samples at `fs` Hz, which may hold NaN, at 1000 Hz and an arbitrary gain. Source: our own."""
    wide = resample(bridged(samples).astype(np.float32), fs, AUDIO_FS).astype(float)
    sound = signal.sosfiltfilt(_HIGH_PASS, wide)
    clean = without_tones(sound, AUDIO_FS)
    power = float(np.mean(sound**2))
    return Audio(wide, clean, 1 - float(np.mean(clean**2)) / power if power else 0.0)


def bridged(samples: Floats) -> Floats:
    """Centred and unitless, with a peak of 1 and straight lines across missing samples."""
    values = np.array(samples, dtype=np.float64)
    known = np.isfinite(values)
    if not known.any():
        return np.zeros(len(values))
    if not known.all():
        values[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), values[known])
    values -= values.mean()
    values /= max(values.max(), -values.min()) or 1
    return values


def without_tones(sound: Floats, fs: int) -> Floats:
    """Notch each spectral line. Lines are sought anywhere, as a stated rate may be wrong."""
    seconds = sound[: len(sound) // fs * fs].reshape(-1, fs)
    if not len(seconds):
        return sound
    # One-second windows give 1 Hz bins, too coarse to show the harmonics of the heart rate.
    power = np.median(np.abs(np.fft.rfft(seconds * np.hanning(fs))) ** 2, axis=0) + 1e-30
    excess = power / ndimage.median_filter(power, 15, mode="mirror")
    lines = signal.find_peaks(power, height=power.max() * 1e-6)[0]
    lines = lines[(excess[lines] > _TONE_OVER_NEIGHBOURS) & (lines >= 20)]
    notches = []
    for line in lines[np.argsort(-power[lines])][:_MOST_TONES]:
        below, at, above = np.log(power[line - 1 : line + 2])
        hz = line + (below - above) / (2 * (below - 2 * at + above))
        notches.append(np.concatenate(signal.iirnotch(hz, hz / _NOTCH_WIDTH_HZ, fs=fs)))
    return signal.sosfiltfilt(np.array(notches), sound) if notches else sound
