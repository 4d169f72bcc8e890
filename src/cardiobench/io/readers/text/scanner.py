"""Splits a block of text into lines of numeric cells, in one compiled pass.

A field gives one cell for each number or time of day in it. A field with neither gives one
cell that says why: NaN if it is empty or missing, `TEXT` or `LEAD_OFF`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cardiobench.core.arrays import Bools, Floats, Ints
from cardiobench.core.compiling import compiled
from cardiobench.io.readers.text.dialect import Dialect
from cardiobench.io.readers.text.tokens import is_digit, read_date, read_number, read_time

TEXT, LEAD_OFF = np.inf, -np.inf
_SPACE, _DIGIT, _LETTER, _SIGN, _SEPARATOR, _QUOTE, _BANG, _END = range(8)
_POINT, _SLASH, _MINUS, _OPEN, _CLOSE = b"./-()"
_HASH_MASK = (1 << 40) - 1


def _hash(word: bytes) -> int:
    value = 0
    for byte in word:
        value = (value * 131 + (byte | 32)) & _HASH_MASK
    return value


_MISSING = tuple(map(_hash, b"nan na n/a null none inf infinity ovf #n/a #nv #num #value".split()))
_LEAD = tuple(map(_hash, (b"lead", b"leads", b"electrode", b"electrodes")))
_OFF, _TRUE, _FALSE = map(_hash, (b"off", b"true", b"false"))


@dataclass(frozen=True)
class Lines:
    """Line `i` has the cells from `starts[i]`, `sizes[i]` of them, `filled[i]` up to the last
    that is not empty. `labels[i]` is a hash of the words that label its numbers, or 0.
    `places` holds each cell's offset in the block.
    """

    cells: Floats
    is_time: Bools
    places: Ints
    starts: Ints
    sizes: Ints
    filled: Ints
    labels: Ints

    def count(self, chosen: Bools) -> Ints:
        """How many of each line's cells are chosen."""
        before = np.append(0, np.cumsum(chosen))
        return before[self.starts + self.sizes] - before[self.starts]


def scan(block: bytes, dialect: Dialect) -> Lines:
    classes = np.full(256, _SPACE, np.uint8)
    classes[128:] = classes[ord("a") : ord("z") + 1] = classes[ord("A") : ord("Z") + 1] = _LETTER
    for characters, kind in (
        ("_#%", _LETTER),
        ("0123456789", _DIGIT),
        ("+-.", _SIGN),
        ("!", _BANG),
        ('"' * dialect.has_quotes, _QUOTE),
        (dialect.separators, _SEPARATOR),
        ("\n", _END),
    ):
        classes[list(characters.encode())] = kind
    # The padding lets the tokens look ahead without checking for the end.
    data = np.frombuffer(block.removesuffix(b"\n") + b"\n" * 8, np.uint8)
    cells, is_time, places, bounds, filled, labels = _scan(
        data,
        classes,
        ord(dialect.group_mark or "\0"),
        "," in dialect.separators,
        ";" in dialect.separators,
        dialect.has_times,
        dialect.bare_milliseconds,
        dialect.ledger_negatives,
    )
    return Lines(cells, is_time, places, bounds[:-1], np.diff(bounds), filled, labels)


@compiled()
def _is_marked_negative(data: NDArray[np.uint8], start: int, end: int) -> bool:
    in_brackets = data[start - 1] == _OPEN and data[end] == _CLOSE
    return in_brackets or (data[end] == _MINUS and not is_digit(data[end + 1]))


@compiled()
def _scan(
    data: NDArray[np.uint8],
    classes: NDArray[np.uint8],
    group_mark: int,
    comma_separates: bool,
    space_groups: bool,
    has_times: bool,
    bare_milliseconds: bool,
    ledger_negatives: bool,
) -> tuple[Floats, Bools, Ints, Ints, Ints, Ints]:
    size = len(data) - 7
    cells, is_time = np.empty(size + 1), np.zeros(size + 1, np.bool_)
    places, bounds = np.empty(size + 1, np.int64), np.zeros(size + 1, np.int64)
    filled, labels = np.empty(size, np.int64), np.empty(size, np.int64)
    at = count = line = field_start = last_filled = label = word = 0
    day_s = 0.0
    quoted = had_quote = lead_is_off = False
    while at < size:
        kind, start = classes[data[at]], at
        value, found = np.nan, False
        if kind == _END or (kind == _SEPARATOR and not quoted):
            is_blank = kind == _END and count == bounds[line] and not had_quote
            if lead_is_off or (count == field_start and (word or not is_blank)):
                cells[count] = LEAD_OFF if lead_is_off else TEXT if word else np.nan
                places[count] = at
                count += 1
                last_filled = count if word else last_filled
            elif word and kind == _END and count == bounds[line] + 1:
                label = (label * 131 + word) & _HASH_MASK
            field_start, word, lead_is_off = count, 0, False
            if kind == _END:
                filled[line], labels[line] = max(0, last_filled - bounds[line]), label
                line += 1
                bounds[line] = count
                label, day_s, quoted, had_quote = 0, 0.0, False, False
            at += 1
        elif kind == _DIGIT or (
            kind == _SIGN
            and (is_digit(data[at + 1]) or (data[at + 1] == _POINT and is_digit(data[at + 2])))
        ):
            has_comma = quoted or not comma_separates
            value, at = read_number(data, start, group_mark, has_comma, quoted or space_groups)
            found = True
            if ledger_negatives and _is_marked_negative(data, start, at):
                value = -value
            elif kind == _DIGIT and (classes[data[at]] == _SIGN or data[at] == _SLASH):
                date_s, end = read_date(data, start)
                if end > start:
                    day_s, at, found = date_s, end, False
            elif kind == _DIGIT and has_times:
                time_s, end = read_time(data, start, has_comma, bare_milliseconds)
                if end > start:
                    value, at, is_time[count] = day_s + time_s, end, True
            if found and word:
                label = (label * 131 + word) & _HASH_MASK
        elif kind == _LETTER:
            previous, word = word, 0
            while classes[data[at]] in (_LETTER, _DIGIT) or data[at] == _SLASH:
                word = (word * 131 + (data[at] | 32)) & _HASH_MASK
                at += 1
            at += classes[data[at]] == _BANG
            lead_is_off = lead_is_off or (word == _OFF and previous in _LEAD)
            if word in _MISSING or word in (_TRUE, _FALSE):
                value, found = 1.0 if word == _TRUE else 0.0 if word == _FALSE else np.nan, True
                if previous:
                    label = (label * 131 + previous) & _HASH_MASK
        else:
            if kind == _QUOTE:
                quoted, had_quote = not quoted, True
            elif kind == _BANG and not word:
                value, found = LEAD_OFF, True
            at += 1
        if found:
            cells[count], places[count] = value, start
            count += 1
            last_filled, word, lead_is_off = count, 0, False
    return (
        cells[:count],
        is_time[:count],
        places[:count],
        bounds[: line + 1],
        filled[:line],
        labels[:line],
    )
