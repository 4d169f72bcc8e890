"""What amplifiers and cheap converters do to a lead."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import gaussian, high_pass, resample
from cardiobench.training.augment.leads import stretched
from cardiobench.training.draws import log_uniform, log_uniform_column, one_of

_Random = np.random.Generator
_SLOW_RATES_HZ = 50, 54, 62, 75, 100, 128


def through_a_device(random: _Random, signal: Floats, harshness: float) -> Floats:
    """A lead at `FS` Hz, perhaps clipped, filtered or sampled slowly.

    `harshness` scales the chance of each. Each wave stays where it was, to within a few samples.
    """
    length = len(signal)
    if random.random() < 0.1 * harshness:
        signal = clipped(random, signal[None], 0.45)[0]
    if random.random() < 0.2 * harshness:
        signal = np.convolve(signal, gaussian(random.uniform(0.7, 2.5)), "same")
    if random.random() < 0.25 * harshness:
        fs = float(one_of(random, _SLOW_RATES_HZ))
        if random.random() < 0.5:
            slow = resample(signal, FS, fs)
        else:
            slow = stretched(signal, 0, FS / fs, round(length * fs / FS))
        signal = resample(np.pad(slow, (0, 2), mode="edge"), fs, FS)[:length]
    signal = signal.astype(np.float32)
    if random.random() < 0.3:
        high_pass(signal, FS, log_uniform(random, 0.5, 0.6 + 1.5 * harshness))
    return signal


def clipped(random: _Random, rows: Floats, least_share: float) -> Floats:
    """Each row cut off above and below, at `least_share` or more of its peak there."""
    low, high = (log_uniform_column(random, least_share, 1, len(rows)) for _ in range(2))
    return rows.clip(low * rows.min(axis=1, keepdims=True), high * rows.max(axis=1, keepdims=True))


def through_a_monitor(random: _Random, rows: Floats, fs: float) -> Floats:
    """Each row through a monitor's analogue filters, which blunt the QRS and bend the ST."""
    length = next_fast_len(rows.shape[1], real=True)
    hertz = 1j * rfftfreq(length, 1 / fs).astype(np.float32)
    high = hertz / log_uniform_column(random, 0.2, 2.5, len(rows))
    low = hertz / log_uniform_column(random, 14, 60, len(rows))
    gains = high / ((1 + high) * (1 + 1.414 * low + low * low))
    return irfft(rfft(rows, length) * gains, length)[:, : rows.shape[1]]
