"""The network's input: the log power in each frequency band, less that band's running mean."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from cardiobench.core.arrays import Bools, Floats
from cardiobench.pcg.audio import AUDIO_FS

FRAME_FS = 50
BAND_EDGES_HZ = (10, 24, 40, 56, 85, 120, 180, 260, 400)
BANDS = len(BAND_EDGES_HZ) - 1
_HOP = AUDIO_FS // FRAME_FS
_WINDOW = np.hanning(66)[1:-1].astype(np.float32)
_BAND_OF_BIN = np.digitize(fft.rfftfreq(len(_WINDOW), 1 / AUDIO_FS), BAND_EDGES_HZ) - 1
_POOL = (_BAND_OF_BIN[:, None] == np.arange(BANDS)).astype(np.float32)
_LEVEL_FRAMES = 4 * FRAME_FS + 1
# A band this far under the whole sound holds only leakage and rounding.
_FLOOR = 1e-5
# A chest is seldom quieter than this share of a band's level, so nothing else should seem to be.
_QUIETEST = 3e-3


def band_powers(audio: Floats) -> Floats:
    """The power, by 20 ms frame and band, of audio at `AUDIO_FS` Hz. Frame 0 starts at time 0.

    Source: a short-time Fourier transform, pooled into our own bands.
    """
    lead = (len(_WINDOW) - _HOP) // 2
    padded = np.pad(audio.astype(np.float32), lead, mode="reflect")
    spectra = fft.rfft(sliding_window_view(padded, len(_WINDOW))[::_HOP] * _WINDOW)
    return (spectra.real**2 + spectra.imag**2) @ _POOL


def log_band_features(powers: Floats, heard: Bools) -> Floats:
    """Log power less its running mean: unitless, so that gain and a stethoscope's tone cancel.

    Time is the first axis and bands the last. Frames not `heard` become 0. Source: our own.
    """
    weight = heard[..., None].astype(np.float32)
    share = np.maximum(_running_mean(weight), 1e-3)

    def level(values: Floats) -> Floats:
        return _running_mean(values * weight) / share

    usual = np.abs(level(powers))
    logs = np.log(powers + _QUIETEST * usual + _FLOOR * usual.sum(axis=-1, keepdims=True) + 1e-30)
    return np.clip((logs - level(logs)) / 2, -4, 4) * weight


def _running_mean(values: Floats) -> Floats:
    return ndimage.uniform_filter1d(values, _LEVEL_FRAMES, axis=0, mode="reflect")
