"""ECG and heart-sound analysis.

>>> import cardiobench
>>> result = cardiobench.analyse("recording.csv", fs=250)  # doctest: +SKIP
>>> result.beats  # doctest: +SKIP

The names in `__all__` are the public API. Every other module is internal.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that the command line starts without NumPy.
_HOMES = {
    "analyse": "cardiobench.analysis.api",
    "Analysis": "cardiobench.analysis.result",
    "read": "cardiobench.analysis.reading",
    "score": "cardiobench.scoring.api",
    "Recording": "cardiobench.core.recording",
    "Channel": "cardiobench.core.recording",
    "InputError": "cardiobench.core.errors",
    "Study": "cardiobench.studies.api",
    "StudyRecord": "cardiobench.studies.api",
    "NetworkClassifier": "cardiobench.learning.estimator",
    "snakefile": "cardiobench.core.bundle",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cardiobench' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
