"""Reads the words of a WFDB annotation file, after the format's manual page, annot(5).

The wfdb package takes a second to load, and reads a file that was cut short without a word.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

# The symbol of each code. Those written as `_` have none.
SYMBOLS = '_NLRaVFJASEj/Q~_|_sT*D"=pB^t+u?![]en@xf()r________'
_BEAT_CODES = frozenset((*range(1, 14), 25, 30, 34, 35, 38, 41))
_SKIP, _SUBTYPE, _NOTE = 59, 61, 63
_RESOLUTION = re.compile(rb"## time resolution: (\d+\.?\d*(?:[eE][-+]?\d+)?)")


class Annotation(NamedTuple):
    sample: int
    code: int
    subtype: int = 0
    note: bytes = b""


def annotations_in(content: bytes) -> Iterator[Annotation]:
    """Each annotation, with its subtype as an unsigned byte. Any other file raises ValueError.

    A 16-bit word holds a code in its top six bits. Codes from 59 on qualify an annotation.
    """
    position, sample, pending = 0, 0, None
    with suppress(struct.error):
        while word := struct.unpack_from("<H", content, position)[0]:
            code, value = divmod(word, 1024)
            position += 2
            if code < len(SYMBOLS):
                yield from [pending] if pending else ()
                pending = Annotation(sample := sample + value, code)
            elif code == _SKIP:
                high, low = struct.unpack_from("<hH", content, position)
                position, sample = position + 4, sample + (high << 16) + low
            elif code < _SKIP or not pending:
                break
            elif code == _SUBTYPE:
                pending = pending._replace(subtype=value & 0xFF)
            elif code == _NOTE:
                pending = pending._replace(note=content[position : position + value])
                position += value + value % 2
    yield from [pending] if pending else ()
    if len(content) < position + 2 or any(content[position:]):
        raise ValueError("it does not end as WFDB annotations do")


def stated_fs(annotations: list[Annotation]) -> float | None:
    """The rate of the sample numbers, which a file may state in a note at its start."""
    stated = (_RESOLUTION.match(mark.note) for mark in annotations if mark.sample == 0)
    return next((float(found[1]) for found in stated if found), None) or None


def marks_beats(content: bytes) -> bool:
    with suppress(ValueError):
        return any(mark.code in _BEAT_CODES for mark in annotations_in(content))
    return False
