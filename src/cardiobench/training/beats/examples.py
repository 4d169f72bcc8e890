"""Turns annotated records into training examples: as they are, augmented and recomposed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from numpy.random import Generator

from cardiobench.beats.shapes import cut, measure_shapes
from cardiobench.core.arrays import Floats
from cardiobench.core.conventions import FS
from cardiobench.core.filters import resample
from cardiobench.core.matching import match
from cardiobench.core.progress import progress
from cardiobench.core.recording import Channel
from cardiobench.ecg.chain import trace_beats
from cardiobench.ecg.trace import Trace
from cardiobench.io.wfdb.annotations import Annotations
from cardiobench.models.store import ModelSet
from cardiobench.training.augment.device import through_a_monitor
from cardiobench.training.augment.leads import turned
from cardiobench.training.augment.noise import body_noise
from cardiobench.training.beats.batches import FALSE_BEAT, Batch, Strip, batch_of
from cardiobench.training.beats.donors import Donor, find_donors
from cardiobench.training.beats.recompose import recompose
from cardiobench.training.beats.traced import TracedRecord
from cardiobench.training.draws import log_uniform

LEAD_SOURCES = ("first lead", "second lead")
_FEWEST_BEATS = 4
_EXCERPT_S = (10, 240)
_AUGMENTED_SHARE = 0.6
_RATES_HZ = (50, 75, 100, 125, 125, 250, 250, 250)
_SHORT_STRIP, _LONG_STRIP = (8, 30), (40, 200)
_BATCHES_PER_RECORD = 4
_STRIPS_PER_BATCH, _RECORDED_PER_BATCH = 25, 250


def make_examples(
    records: Sequence[TracedRecord],
    models: ModelSet,
    seed: int,
    lead_one: Sequence[TracedRecord] = (),
) -> list[Batch]:
    """Examples that owe nothing to anyone but these records, and the strips in `lead_one`."""
    random = np.random.default_rng([seed, *"".join(s.name for s in records).encode()])
    examples: list[Batch] = []
    donors: list[Donor] = []
    for record in progress(records, "Making training examples"):
        name, reference = record.name, record.reference
        if len(reference.times_s) < _FEWEST_BEATS:
            continue
        for source, trace in zip(LEAD_SOURCES, record.leads, strict=False):
            examples += batch_of(source, name, _annotated(trace, reference))
        leads = _unit_leads(record)
        examples += batch_of("augmented", name, _augmented(random, leads, reference, models))
        for angle in np.arange(len(leads) ** 2) * np.pi / 4:
            donors += find_donors(turned(leads, angle), reference)
    examples += _as_recorded(lead_one)
    for index in random.permutation(len(lead_one))[: len(donors) // 2]:
        strip = lead_one[index]
        donors += find_donors(strip.leads[0].signal, strip.reference, 2 * _FEWEST_BEATS)
    for _ in progress(records if donors else [], "Recomposing rhythms"):
        for _ in range(_BATCHES_PER_RECORD):
            examples += batch_of("recomposed", "", _recomposed(random, donors))
    return examples


def _as_recorded(records: Sequence[TracedRecord]) -> Iterator[Batch]:
    for database, named in groupby(records, lambda record: record.name.partition("/")[0]):
        strips = [strip for one in named for strip in _annotated(one.leads[0], one.reference)]
        for first in range(0, len(strips), _RECORDED_PER_BATCH):
            yield from batch_of("lead I", database, strips[first : first + _RECORDED_PER_BATCH])


def _annotated(trace: Trace, reference: Annotations) -> Iterator[Strip]:
    trace = trace.without(reference.flutter)
    if len(trace.times_s) >= _FEWEST_BEATS:
        symbols = np.append(reference.symbols, FALSE_BEAT)[match(reference.times_s, trace.times_s)]
        yield Strip(measure_shapes(trace.signal, trace.times_s), trace.rr_s, symbols)


def _unit_leads(record: TracedRecord) -> list[Floats]:
    """The leads, each scaled so that its usual QRS has size 1."""
    at = np.rint(record.reference.times_s * FS).astype(int)
    signals = (trace.signal for trace in record.leads)
    return [s / (np.median(np.ptp(cut(s, at, 25, 25), axis=1)) + 1e-12) for s in signals]


def _augmented(
    random: Generator, leads: Sequence[Floats], reference: Annotations, models: ModelSet
) -> Iterator[Strip]:
    """Short, worse copies, mostly from around ectopic beats. The detector runs on each afresh."""
    interest = np.where(reference.aami() == "N", 1, 10)
    remaining_s = _AUGMENTED_SHARE * len(leads[0]) / FS
    while remaining_s > 0:
        length_s = log_uniform(random, *_EXCERPT_S)
        remaining_s -= length_s
        around_s = random.choice(reference.times_s, p=interest / interest.sum())
        start = round(max(around_s - random.random() * length_s, 0) * FS)
        start_s = start / FS
        if any(s.start_s < start_s + length_s and start_s < s.end_s for s in reference.flutter):
            continue
        excerpts = [lead[start : start + round(length_s * FS)] for lead in leads]
        channel, stretch = _recorded_again(random, turned(excerpts, random.normal(0, 0.8)))
        moved = replace(reference, times_s=(reference.times_s - start_s) * stretch, flutter=())
        yield from _annotated(trace_beats(channel, models), moved)


def _recorded_again(random: Generator, signal: Floats) -> tuple[Channel, float]:
    """A worse recording of a signal with a QRS of size 1, and how much its time is stretched."""
    samples: Floats = signal + body_noise(random, len(signal), log_uniform(random, 0.15, 1.5))
    if random.random() < 0.4:
        samples = through_a_monitor(random, samples[None], FS)[0]
    rate = float(random.choice(_RATES_HZ))
    stretch = log_uniform(random, 0.85, 1.2)
    return Channel(resample(samples, FS, rate), rate / stretch, kind="ecg"), stretch


def _recomposed(random: Generator, donors: Sequence[Donor]) -> Iterator[Strip]:
    for _ in range(_STRIPS_PER_BATCH):
        beats = int(random.integers(*(_SHORT_STRIP if random.random() < 0.3 else _LONG_STRIP)))
        signal, times_s, symbols = recompose(random, donors, beats)
        yield Strip(measure_shapes(signal, times_s), np.diff(times_s, prepend=np.nan), symbols)
