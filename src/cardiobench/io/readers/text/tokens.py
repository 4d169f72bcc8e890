"""Compiled readers of one number, date or time. Each returns its value and where it ends."""

import numpy as np
from numpy.typing import NDArray

from cardiobench.core.compiling import compiled

Bytes = NDArray[np.uint8]
_ZERO, _POINT, _COMMA, _COLON, _PLUS, _MINUS, _SLASH, _SPACE, _APOSTROPHE = b"0.,:+-/ '"
_A, _E, _M, _P, _T, _Z = b"aemptz"
_LOWER_CASE = 32
_TENS = 10.0 ** np.arange(309)


@compiled()
def is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _ZERO + 9


@compiled()
def _digits(data: Bytes, at: int, value: float) -> tuple[float, int]:
    while is_digit(data[at]):
        value = value * 10 + (data[at] - _ZERO)
        at += 1
    return value, at


@compiled()
def read_number(
    data: Bytes, at: int, group_mark: int, has_comma: bool, space_groups: bool
) -> tuple[float, int]:
    sign = -1.0 if data[at] == _MINUS else 1.0
    start = at + (data[at] == _MINUS or data[at] == _PLUS)
    value, at = _digits(data, start, 0.0)
    while value > 0 and at - start <= 3 and is_digit(data[at + 1]):
        mark = data[at]
        is_group_mark = mark == group_mark and (has_comma or mark != _COMMA)
        if not (is_group_mark or mark == _APOSTROPHE or (space_groups and mark == _SPACE)):
            break
        longer, end = _digits(data, at + 1, value)
        if end != at + 4:
            break
        value, start, at = longer, at + 1, end
    power = 0.0
    if data[at] == _POINT or (has_comma and data[at] == _COMMA and is_digit(data[at + 1])):
        value, end = _digits(data, at + 1, value)
        power, at = float(at + 1 - end), end
    if data[at] | _LOWER_CASE == _E:
        start = at + 1 + (data[at + 1] == _MINUS or data[at + 1] == _PLUS)
        exponent, end = _digits(data, start, 0.0)
        if end > start:
            power, at = power + (-exponent if data[at + 1] == _MINUS else exponent), end
    scale = _TENS[int(min(abs(power), 308.0))]
    value = value / scale if power < 0 else value * scale
    return (sign * value if value < 1e300 else np.nan), at


@compiled()
def read_date(data: Bytes, start: int) -> tuple[float, int]:
    """Seconds to the start of a year-first date. Other dates give 0, as their order of day and
    month is unknown; the clock then rolls over at midnight.
    """
    year, first = _digits(data, start, 0.0)
    mark = data[first]
    month, second = _digits(data, first + 1, 0.0)
    numeric = 1 <= second - first - 1 <= 2
    if second == first + 1 and data[second] >= ord("A") and data[second + 2] >= ord("A"):
        second += 3
    elif not numeric:
        return 0.0, start
    if first - start > 4 or data[second] != mark or mark not in (_MINUS, _SLASH, _POINT):
        return 0.0, start
    day, end = _digits(data, second + 1, 0.0)
    if not 1 <= end - second - 1 <= 4:
        return 0.0, start
    end += data[end] | _LOWER_CASE == _T and is_digit(data[end + 1])
    if first - start < 4 or not numeric:
        return 0.0, end
    # Counting years from March puts the leap day last.
    years, months = int(year) - (month < 3), (int(month) + 9) % 12
    days = 365 * years + years // 4 - years // 100 + years // 400 + (153 * months + 2) // 5
    return (days + day - 719469) * 86400.0, end


@compiled()
def read_time(
    data: Bytes, start: int, has_comma: bool, bare_milliseconds: bool
) -> tuple[float, int]:
    """Seconds in [h:]m:s[.fraction], with AM or PM and a time zone if they follow."""
    first, at = _digits(data, start, 0.0)
    seconds, parts = first, 1
    while parts < 3 and data[at] == _COLON:
        part, end = _digits(data, at + 1, 0.0)
        if not 1 <= end - at - 1 <= 2:
            break
        seconds, at, parts = seconds * 60 + part, end, parts + 1
    if parts == 1:
        return 0.0, start
    mark = data[at]
    if is_digit(data[at + 1]) and (mark in (_POINT, _COLON) or (has_comma and mark == _COMMA)):
        fraction, end = _digits(data, at + 1, 0.0)
        seconds += fraction / (1000.0 if bare_milliseconds else _TENS[min(end - at - 1, 308)])
        at = end
    if data[at] | _LOWER_CASE == _Z:
        at += 1
    elif data[at] in (_PLUS, _MINUS) and is_digit(data[at + 1]):
        zone, end = _digits(data, at + 1, 0.0)
        if data[end] == _COLON:
            zone, end = _digits(data, end + 1, zone)
            offset_s = zone // 100 * 3600 + zone % 100 * 60
            seconds, at = seconds + (offset_s if data[at] == _MINUS else -offset_s), end
        elif end - at == 5:
            at = end
    half = at + (data[at] == _SPACE)
    if data[half] | _LOWER_CASE in (_A, _P) and data[half + 1] | _LOWER_CASE == _M:
        seconds += 43200.0 * (int(data[half] | _LOWER_CASE == _P) - int(first == 12))
        at = half + 2
    return seconds, at
