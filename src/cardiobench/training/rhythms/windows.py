"""Cuts labelled windows from records, as other leads and other heart rates would show them."""

from collections.abc import Sequence

import numpy as np

from cardiobench.core.arrays import Floats, Ints
from cardiobench.core.filters import resample
from cardiobench.core.rhythms import VF_LABELS
from cardiobench.core.spans import Span, subtract, total_s, within
from cardiobench.ecg import trace
from cardiobench.io.wfdb.annotations import Annotations, labelled
from cardiobench.models.vf_network import BEATS, FS, NO_HEART, VENTRICULAR

# The network's window, with room on both sides for filters to settle.
LENGTH = 384
_OTHERS_PER_SECOND = 0.45
_VENTRICULAR_PER_SECOND = 30
# One long episode must not outweigh other people.
_VENTRICULAR_PER_RECORD = 3000
_SHORTEST_VT_S = 4.0
_BEFORE_VF_S, _EARLY_VF_S = 5.0, 25.0


def cut_examples(
    leads: Sequence[Floats],
    reference: Annotations,
    random: np.random.Generator,
    only_vf: bool = False,
) -> tuple[Floats, Ints]:
    """Rows from a record's prepared leads, and the class of each row's middle.

    VT in records with no beat annotations counts as ventricular: most of it cannot be told from
    flutter or VF. Other VT is left to the beat classifier. A record with `only_vf` marks leaves
    VT, shocks and compressions unmarked, so only the start of each VF is used, and what came first.
    """
    ventricular = labelled(reference, *VF_LABELS)
    if not len(reference.times_s):
        ventricular += [s for s in labelled(reference, "(VT") if s.duration_s >= _SHORTEST_VT_S]
    left_out = labelled(reference, *VF_LABELS, "(VT", "(NOISE")
    others = subtract([Span(0, len(leads[0]) / trace.FS)], left_out)
    if only_vf:
        first_s = min((span.start_s for span in ventricular), default=0.0)
        others = subtract(others, [Span(first_s - _BEFORE_VF_S, np.inf)])
        ventricular = [Span(s.start_s, min(s.end_s, s.start_s + _EARLY_VF_S)) for s in ventricular]
    count = min(round(_VENTRICULAR_PER_SECOND * total_s(ventricular)), _VENTRICULAR_PER_RECORD)
    inside = _times_in(ventricular, count, random)
    # The rhythms of hearts that fibrillate are the ones most like VF, so they count double.
    density = _OTHERS_PER_SECOND * (2 if ventricular else 1)
    outside = _times_in(others, round(density * total_s(others)), random)
    edges = [edge for span in ventricular for edge in (span.start_s, span.end_s)]
    near = np.repeat(edges, 6) + random.normal(0, 2, 6 * len(edges))
    outside = np.append(outside, near[within(near, others)])
    # VF elsewhere is often faster than here, and so is SVT.
    fastest = np.where(random.random(len(outside)) < (0 if ventricular else 0.2), 2.0, 1.25)
    speeds = np.append(random.uniform(0.9, 1.6, count), random.uniform(0.8, fastest))
    rows = cut_windows(leads, np.append(inside, outside), speeds, random)
    # Two wavefronts at once look like later, less ordered VF.
    mixed = np.flatnonzero(random.random(count) < 0.15)
    rows[mixed] = unit_size(rows[mixed] + 0.7 * rows[random.permutation(mixed)])
    asystole = within(outside, labelled(reference, "(ASYS"))
    return rows, np.append(np.full(count, VENTRICULAR), np.where(asystole, NO_HEART, BEATS))


def cut_windows(
    leads: Sequence[Floats], centres_s: Floats, speeds: Floats, random: np.random.Generator
) -> Floats:
    """Each row is one lead, or a blend of the first and the last, played at its own speed."""
    offsets = (np.arange(LENGTH) - LENGTH / 2) / FS
    at = np.rint((centres_s[:, None] + speeds[:, None] * offsets) * trace.FS).astype(int)
    narrowed = (resample(resample(leads[i], trace.FS, FS), FS, trace.FS) for i in (0, -1))
    first, last = (unit_size(lead.take(at, mode="clip")) for lead in narrowed)
    angle = random.choice([0, np.pi / 2], len(at), p=[0.6, 0.4])
    blended = random.random(len(at)) < (0.4 if len(leads) > 1 else 0)
    angle = np.where(blended, random.uniform(0, np.pi, len(at)), angle).astype(np.float32)
    return unit_size(np.cos(angle)[:, None] * first + np.sin(angle)[:, None] * last)


def unit_size(rows: Floats) -> Floats:
    rows = (rows - rows.mean(axis=1, keepdims=True)).astype(np.float32, copy=False)
    return rows / (rows.std(axis=1, keepdims=True) + 1e-12)


def _times_in(spans: Sequence[Span], count: int, random: np.random.Generator) -> Floats:
    if not spans:
        return np.empty(0)
    starts, lengths = np.array([(span.start_s, span.duration_s) for span in spans]).T
    chosen = random.choice(len(spans), count, p=lengths / lengths.sum())
    return starts[chosen] + lengths[chosen] * random.random(count)
