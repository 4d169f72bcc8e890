"""Mends a column of time stamps, in place: seconds from 0 that never go back."""

import numpy as np

from cardiobench.core.arrays import Floats
from cardiobench.core.compiling import compiled
from cardiobench.core.errors import InputError
from cardiobench.io.readers.columns import Column
from cardiobench.io.readers.request import MAX_FS, SECONDS_PER_UNIT, Remarks, Request, counted

# The units lie a factor of 1000 apart, so just one puts the rate within 1000 times these.
_LOWEST_ECG_FS, _LOWEST_PCG_FS = 8.001, 200.0
# Where clocks roll over: minutes and seconds, 12 and 24 hours; 16 and 32 bits.
_DAY_PERIODS = (3600.0, 43200.0, 86400.0)
_COUNTER_PERIODS = (2.0**16, 2.0**32)
_LONGEST_GAP_S = 12 * 3600.0
RESTART_GAP_S = 2.0
_STRAY_ROWS = 3
# Minutes and hours are never inferred, only read from a name.
_NAMED_UNITS_S = SECONDS_PER_UNIT | {"min": 60.0, "h": 3600.0}
_UNIX_TIME_S = 1e9


def stamps_to_seconds(
    stamps: Floats, column: Column, is_ecg: bool, request: Request, remarks: Remarks
) -> bool:
    """True if they are a computer's: times of day, or counted from 1970."""
    step = mean_step(column.steps * column.direction)
    periods: tuple[float, ...]
    if column.is_time_of_day:
        unit_s, periods = 1.0, _DAY_PERIODS
        remarks.notes.append(f"Took '{column.name}' as the clock.")
    else:
        unit = request.time_unit or _infer_unit(column, step, is_ecg, request.fs)
        unit_s, periods = _NAMED_UNITS_S[unit], _COUNTER_PERIODS
        inferred = unit not in (request.time_unit, column.time_unit)
        why = ", going by its steps (--time-unit says otherwise)" if inferred else ""
        remarks.notes.append(f"Took '{column.name}' as the clock, in {unit}{why}.")
    strays, restarts = _mend(stamps, unit_s, step, np.array(periods))
    if strays:
        remarks.notes.append(f"Mended {counted(strays, 'time stamp')} that broke the order.")
    if restarts:
        remarks.warnings.append(
            f"The clock was reset {counted(restarts, 'time')}. Each break is shown as a gap of "
            f"{RESTART_GAP_S:g} s, as its true length is unknown."
        )
    if not stamps[-1] > 0:
        raise InputError(
            f"The clock '{column.name}' does not advance. Give the rate with --fs and --clock none."
        )
    return column.is_time_of_day or bool(np.median(column.values) * unit_s > _UNIX_TIME_S)


def rough_rate(column: Column, request: Request) -> float:
    """The rate that the first rows of an ECG's clock give."""
    step = mean_step(column.steps * column.direction)
    if column.is_time_of_day:
        return 1 / step
    return 1 / (
        step * _NAMED_UNITS_S[request.time_unit or _infer_unit(column, step, True, request.fs)]
    )


def counter_to_seconds(counts: Floats, fs: float, remarks: Remarks) -> bool:
    """Turn a row counter into a clock. True if it shows that rows were lost."""
    highest = np.nanmax(counts)
    period = highest + 1 - np.nanmin(counts)
    _mend(counts, 1 / fs, 1.0, np.array([period if period <= 2**16 else np.inf]))
    lost = round(counts[-1] * fs) + 1 - len(counts)
    if lost > 0:
        remarks.warnings.append(f"The counter skips {counted(lost, 'row')}.")
    return lost > 0


def mean_step(steps: Floats) -> float:
    """The mean step between rows, which neither bursts nor a few gaps and faults upset."""
    forward = steps[steps > 0]
    if not len(forward):
        return 0.0
    usual = steps[(steps >= 0) & (steps <= 4 * np.quantile(forward, 0.9, method="lower"))]
    # Within a burst the steps are tiny, and the few long ones hold all the time.
    sums = steps[: len(steps) // 256 * 256].reshape(-1, 256).mean(axis=1)
    typical = np.median(sums) if len(sums) >= 3 else 0.0
    in_bursts = np.mean(steps < 0.1 * typical) > 0.1
    return float(max(typical, usual.mean()) if in_bursts else usual.mean())


def _infer_unit(column: Column, step: float, is_ecg: bool, fs: float | None) -> str:
    rates = {unit: 1 / (step * seconds) for unit, seconds in SECONDS_PER_UNIT.items()}
    named = column.time_unit
    if named:
        rates[named] = 1 / (step * _NAMED_UNITS_S[named])
    if fs:
        return min(rates, key=lambda unit: abs(np.log(rates[unit] / fs)))
    lowest = _LOWEST_ECG_FS if is_ecg else _LOWEST_PCG_FS
    if named and lowest / 2 <= rates[named] <= MAX_FS / 4:
        return named
    for unit, rate in rates.items():
        if lowest <= rate < 1000 * lowest:
            return unit
    raise InputError(
        f"The clock '{column.name}' steps by {step:.3g}, which is no likely rate in any unit. "
        "Give the unit with --time-unit, or the rate with --fs."
    )


@compiled()
def _mend(stamps: Floats, unit_s: float, step: float, periods: Floats) -> tuple[int, int]:
    """Returns the counts of stray stamps and of resets. Rows with no stamp are spaced evenly."""
    count = len(stamps)
    slack = max(0.5 / unit_s, 3 * step)
    strays = restarts = 0
    last_row, last, elapsed = -1, 0.0, 0.0
    for row in range(count):
        stamp = stamps[row]
        if not abs(stamp) < 1e30:
            continue
        jump = stamp - last
        if last_row < 0 or jump < 0 or jump > 3 * step:
            # A stray is a stamp that the next few do not follow.
            ahead = followed = 0
            for later in stamps[row + 1 : row + 1 + _STRAY_ROWS]:
                if abs(later) < 1e30:
                    ahead += 1
                    if last_row < 0:
                        followed += stamp <= later <= stamp + 4 * slack
                    elif jump < 0:
                        followed += later < last
                    else:
                        followed += later >= stamp
            at_end = row == count - 1 and abs(jump) > 4 * slack
            if (ahead and 2 * followed <= ahead) or at_end:
                strays += 1
                continue
        if last_row < 0:
            jump = row * step
        elif jump < 0:
            for period in periods:
                if jump < -period / 2 and 0 < jump + period <= 4 * slack:
                    jump += period
            if -slack <= jump < 0:
                strays += 1
                continue
        if jump < 0 or jump * unit_s > _LONGEST_GAP_S:
            restarts += 1
            jump = RESTART_GAP_S / unit_s
        first = max(last_row, 0)
        for between in range(last_row + 1, row):
            stamps[between] = (elapsed + jump * (between - first) / (row - first)) * unit_s
        elapsed += jump
        stamps[row] = elapsed * unit_s
        last_row, last = row, stamp
    for row in range(last_row + 1, count):
        stamps[row] = (elapsed + (row - last_row) * step) * unit_s
    return strays, restarts
