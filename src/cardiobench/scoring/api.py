"""`cardiobench.score`."""

from collections.abc import Iterator, Sequence
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any

from cardiobench.core.ec57 import LEARNING_PERIOD_S
from cardiobench.core.errors import InputError, suggestion
from cardiobench.core.files import PathLike
from cardiobench.core.matching import BEAT_TOLERANCE_S
from cardiobench.core.progress import progress
from cardiobench.scoring.columns import UNITS
from cardiobench.scoring.comparison import Comparison, Rules
from cardiobench.scoring.marks import Marks, beats_of
from cardiobench.scoring.result import Scores
from cardiobench.scoring.sources import References, Sources, header_beside, read_marks

_LONGEST_WINDOW_S = 1.0
# A device may give a last beat a little after the last sample.
_OVERRUN_S = 5.0
# At usual heart rates, about 40 % of beats at random times would still find a partner.
_FEWEST_MATCHED = 0.6


def score(
    beats: Any,
    reference: PathLike,
    *,
    annotator: str = "atr",
    fs: float | None = None,
    time_unit: str | None = None,
    start: float = LEARNING_PERIOD_S,
    end: float | None = None,
    window: float = BEAT_TOLERANCE_S,
    escapes: str = "S",
) -> Scores:
    """Score beats against reference annotations. The defaults are those of ANSI/AAMI EC57.

    Parameters
    ----------
    beats : path, list of paths, data frame or mapping
        Files or folders, as for `cardiobench score`; a data frame with a column `record`; or a
        mapping from each record's name to its file, data frame, `Analysis` or array of beats.
    reference : path
        The folder of the reference annotations and their headers.
    annotator : str, optional
        The suffix of the reference annotations.
    fs : float, optional
        The rate of the sample numbers in `beats`, in Hz, if it is not the record's.
    time_unit : {"s", "ms", "samples"}, optional
        The unit of a column whose name gives none. By default whole numbers are samples, and
        others are seconds.
    start, end : float, optional
        The part of each record to score, in seconds. `start=0` scores whole records.
    window : float, optional
        How far apart two matching beats may be, in seconds.
    escapes : {"S", "N"}, optional
        The class of the escape beats `e` and `j`.

    Returns
    -------
    Scores
        It prints as the report. It has the data frames `table`, `confusion` and `errors`, any
        `warnings`, and `save(folder)`, which writes the command's files.

    Examples
    --------
    >>> scores = cardiobench.score({"100": my_peaks}, "mitdb")  # doctest: +SKIP
    >>> scores.table.set_index("record").loc["gross", "qrs_se"]  # doctest: +SKIP
    """
    rules = Rules(start, inf if end is None else end, window, escapes)
    _check(rules, fs, time_unit)
    references = References(Path(reference), annotator)
    sources = Sources(references, time_unit)
    sources.add(beats)
    if not sources.marks:
        raise InputError("There are no beats to score. Give at least one file or record.")
    files = sorted(sources.marks)
    comparisons = [_compare(f, sources.marks[f], fs, rules) for f in progress(files, "Scoring")]
    if not any(one.confusion.any() for one in comparisons):
        raise InputError(
            f"No record has a beat to score after {start:g} s. To score whole records, as short "
            "ones need, give --start 0."
        )
    return Scores(comparisons, rules, tuple(_warnings(comparisons, sources)))


def _check(rules: Rules, fs: float | None, time_unit: str | None) -> None:
    numbers = {"start": rules.start_s, "end": rules.end_s, "window": rules.window_s}
    for name, value in numbers.items():
        if not (isinstance(value, Real) and float(value) >= 0):
            raise InputError(f"The {name} is {value!r}. Give it in seconds, from 0 up.")
    if rules.end_s <= rules.start_s:
        raise InputError(
            f"The end is not after the start, {rules.start_s:g} s. Change one of them."
        )
    if rules.window_s > _LONGEST_WINDOW_S:
        raise InputError(f"A window of {rules.window_s:g} s spans beats. Give seconds, as in 0.15.")
    if fs is not None and not (isinstance(fs, Real) and 1 <= float(fs) < inf):
        raise InputError(f"The sampling rate is {fs!r}. Give it in Hz, as in 360.")
    if time_unit not in (None, *UNITS):
        raise InputError(f"'{time_unit}' is no unit of time. {suggestion(str(time_unit), UNITS)}")
    if rules.escapes not in ("S", "N"):
        raise InputError(f"Escape beats cannot be of class {rules.escapes!r}. Choose S or N.")


def _compare(file: Path, test: Marks, given_fs: float | None, rules: Rules) -> Comparison:
    reference, *others = read_marks(file).values()
    if others:
        raise InputError(f"{file} holds several records. Give each reference a file of its own.")
    header = header_beside(file)
    test_fs = (given_fs or test.per_second) if test.in_samples else None
    stated_fs = reference.per_second if reference.in_samples else None
    fs = header.fs if header else stated_fs or given_fs
    if not fs and (reference.in_samples or (test.in_samples and not test_fs)):
        raise InputError(
            f"{file} states no sampling rate. Put {file.stem}.hea beside it, or give --fs."
        )
    fs = fs or test_fs or 1000.0
    test_rate = (test_fs if test.in_samples else test.per_second) or fs
    reference_rate = reference.per_second or fs
    length = header and header.stored_length()
    duration_s = length / fs if length else reference.positions.max(initial=0) / reference_rate
    last_s = test.positions.max(initial=0) / test_rate
    if test.unit_guessed and header and last_s > (header.length or inf) / fs + _OVERRUN_S:
        unit = f"samples at {test_rate:g} Hz" if test.in_samples else "seconds"
        raise InputError(
            f"{test.origin}: read as {unit}, its beats run to {last_s:,.0f} s, in a record of "
            f"{duration_s:,.0f} s. Give their unit with --time-unit, or their rate with --fs."
        )
    sides = beats_of(reference, reference_rate, fs), beats_of(test, test_rate, fs)
    return Comparison(file.stem, *sides, fs, duration_s, rules)


def _warnings(comparisons: Sequence[Comparison], sources: Sources) -> Iterator[str]:
    def named(names: Sequence[str]) -> str:
        return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)

    if sources.left_out:
        yield f"These have no reference, and were left out: {named(sources.left_out)}."
    if empty := [one.record for one in comparisons if not one.confusion.any()]:
        yield f"These records have no beat in the part that is scored: {named(empty)}."
    if bare := [one.record for one in comparisons if not one.labelled]:
        yield f"These have no labels, so only their QRS detection is scored: {named(bare)}."
    if astray := [one.record for one in comparisons if _is_astray(one)]:
        yield (
            f"Few beats match in {named(astray)}. Check that they are of that record, and their "
            "unit and rate (--time-unit, --fs)."
        )


def _is_astray(one: Comparison) -> bool:
    in_reference, in_test = (places >= 0 for places in one.pairs)
    return bool((in_reference & in_test).sum() < _FEWEST_MATCHED * in_reference.sum())
