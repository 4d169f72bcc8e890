"""Faults of the equipment, which show in the raw samples before any filter smears them."""

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.compiling import compiled
from cardiobench.core.masks import long_runs, mask_of, running_mean, running_quantile, widened
from cardiobench.core.spans import Span, spans_of

_BLOCK_S = 0.1
_STUCK_S = 0.6
# A coarse converter leaves the line still between all beats, so only a longer stillness counts.
_STUCK_IF_COARSE_S = 2.5
_CLIPPED_S = 0.3
_LEAD_OFF_S = 2.0
_RAIL_WIDTH = 0.005  # of the whole range
_GLITCH_BLOCK_S = 2.0
_GLITCH = 4.0  # times the usual range


def mend_glitches(samples: Floats, fs: float) -> int:
    """Replace lone wild samples, at `fs` Hz, in place, and count them. Source: our own rule."""
    if len(samples) < max(fs, 4):
        return 0
    block = round(_GLITCH_BLOCK_S * fs)
    low, high, _ = _survey(samples, block)
    usual = np.maximum(running_quantile(high - low, 7, 0.5), np.median(high - low))
    # A capture often starts or ends on half a line, which needs less to stand out.
    ends = 0
    for inwards in (samples, samples[::-1]):
        if abs(inwards[0] - inwards[1]) > np.ptp(inwards[1:-1][:block]):
            inwards[0] = inwards[1]
            ends += 1
    return ends + sum(
        _mend(samples[max(index * block - 1, 0) : (index + 1) * block + 1], _GLITCH * usual[index])
        for index in np.flatnonzero((high - low > _GLITCH * usual) & (usual > 0))
    )


def find_faults(samples: Floats, fs: float, void: tuple[Span, ...]) -> tuple[Span, ...]:
    """Spans in seconds labelled `lead-off`, `flat` or `clipping`, outside those known as `void`.

    Source: our own rules. Peaks that are merely cut off are no fault, as their beats can be read.
    """
    block = max(3, round(_BLOCK_S * fs))
    rate = fs / block
    low, high, bend = _survey(samples, block)
    known = mask_of(void, rate, len(low))
    if known.all():
        return ()
    # A straight line of any slope is a stuck converter, or a gap that someone filled in.
    straight = (bend <= 5e-7 * np.maximum(np.abs(low), np.abs(high))) & ~known
    coarse = len(spans_of(straight, rate)) > max(2, len(low) / rate / 5)
    stuck = long_runs(straight, rate * (_STUCK_IF_COARSE_S if coarse else _STUCK_S))
    held, swinging = _at_the_rails(samples, block, rate, low, high, ~stuck & ~known)
    lead_off = widened(long_runs(held & ~known, rate * _LEAD_OFF_S), 2)
    clipping = widened(long_runs(held & ~known, rate * _CLIPPED_S) | swinging, 2)
    masks = {"lead-off": lead_off, "clipping": clipping, "flat": widened(stuck, 1)}
    spans: list[Span] = []
    for label, mask in masks.items():
        spans += spans_of(mask & ~known, rate, label)
        known |= mask
    return tuple(spans)


def _at_the_rails(
    samples: Floats, block: int, rate: float, low: Floats, high: Floats, moving: Bools
) -> tuple[Bools, Bools]:
    """The blocks that stay at a limit of the range, and those that swing from one to the other."""
    margin = _RAIL_WIDTH * (high.max() - low.min())
    top, bottom = high.max() - margin, low.min() + margin
    held = np.zeros(len(low), bool)
    if not moving.any():
        return held, held
    # A lead with no deflection below its baseline rests on its lowest value, and is not clipped.
    baseline = np.median(low[moving] + high[moving]) / 2
    held |= (low >= top) & (baseline < top - 10 * margin)
    held |= (high <= bottom) & (baseline > bottom + 10 * margin)
    above, below = (
        running_mean(share, round(rate)) for share in _shares(samples, block, top, bottom)
    )
    return held, (np.minimum(above, below) > 0.15) & (above + below > 0.5)


@compiled(fastmath=True)
def _survey(samples: Floats, block: int) -> tuple[Floats, Floats, Floats]:
    """The lowest and highest value and the sharpest bend of each block."""
    found = np.empty((3, -(-len(samples) // block)), np.float32)
    for index in range(found.shape[1]):
        part = samples[max(index * block - 2, 0) : (index + 1) * block]
        low = high = part[-1]
        bend = np.float32(0)
        for i in range(len(part) - 2):
            low, high = min(low, part[i + 2]), max(high, part[i + 2])
            bend = max(bend, abs(part[i] - part[i + 1] - part[i + 1] + part[i + 2]))
        found[0, index], found[1, index], found[2, index] = low, high, bend
    return found[0], found[1], found[2]


@compiled(fastmath=True)
def _shares(samples: Floats, block: int, top: float, bottom: float) -> tuple[Floats, Floats]:
    shares = np.empty((2, -(-len(samples) // block)))
    for index in range(shares.shape[1]):
        part = samples[index * block : (index + 1) * block]
        above = below = 0
        for i in range(len(part)):
            above += part[i] >= top
            below += part[i] <= bottom
        shares[0, index], shares[1, index] = above / len(part), below / len(part)
    return shares[0], shares[1]


@compiled()
def _mend(samples: Floats, jump: float) -> int:
    count = 0
    for i in range(1, len(samples) - 1):
        middle = (samples[i - 1] + samples[i + 1]) / 2
        if abs(samples[i] - middle) > jump + 4 * abs(samples[i + 1] - samples[i - 1]):
            samples[i] = middle
            count += 1
    return count
