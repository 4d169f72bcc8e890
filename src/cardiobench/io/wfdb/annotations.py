"""Reference annotations of beats and rhythms, and the classes that their symbols map to."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cardiobench.core.arrays import Floats, Labels
from cardiobench.core.spans import Span

BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")
BEAT_CLASSES = ("N", "LBBB", "RBBB", "PVC", "PAC")
CLASS_OF_SYMBOL = {"N": "N", "L": "LBBB", "R": "RBBB", "V": "PVC", "A": "PAC", "S": "PAC"}
AAMI_CLASSES = ("N", "S", "V", "F", "Q")
_AAMI_SYMBOLS = {"N": "NLRBej", "S": "AaJSn", "V": "VEr", "F": "F", "Q": "/fQ?"}
AAMI_OF_SYMBOL = {symbol: aami for aami, symbols in _AAMI_SYMBOLS.items() for symbol in symbols}


@dataclass(frozen=True)
class Annotations:
    """What a record's annotators marked. Times are in seconds.

    `rhythms` are labelled as in the file, such as `(AFIB`. `flutter` lies between `[` and `]`,
    and holds no beats. `unreadable` is where the annotators could read no lead. `waves` maps each
    of `WAVES` to a time for each beat, NaN if it is not marked. `sounds` are S1 and S2.
    """

    times_s: Floats = field(default_factory=lambda: np.empty(0))
    symbols: Labels = field(default_factory=lambda: np.empty(0, "U1"))
    rhythms: tuple[Span, ...] = ()
    flutter: tuple[Span, ...] = ()
    unreadable: tuple[Span, ...] = ()
    waves: Mapping[str, Floats] = field(default_factory=dict)
    sounds: tuple[Span, ...] = ()

    def classes(self) -> Labels:
        """One of `BEAT_CLASSES`, or `other`, for each beat."""
        return np.array([CLASS_OF_SYMBOL.get(s, "other") for s in self.symbols], dtype="U5")

    def aami(self) -> Labels:
        return np.array([AAMI_OF_SYMBOL[symbol] for symbol in self.symbols], dtype="U1")


def labelled(annotations: Annotations, *labels: str) -> list[Span]:
    return [span for span in annotations.rhythms if span.label in labels]
