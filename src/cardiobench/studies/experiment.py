"""A study as the sweep sees it, whether it is a module of ours, a user's file or a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cardiobench.core.ec57 import EXCUSED
from cardiobench.io.wfdb.annotations import BEAT_CLASSES
from cardiobench.studies.api import Study
from cardiobench.studies.paper import DEFAULT_READING, Paper, Reading
from cardiobench.studies.protocols import Protocol, beat_protocols, row_protocols, with_tuned
from cardiobench.studies.scoring import Scoring
from cardiobench.studies.tasks import TASKS, Task


@dataclass(frozen=True)
class Experiment:
    """`source` is its entry in config's `studies`. A table of features has no `study`.

    It may have `table_models` instead: a `Study` of which only the models count.
    """

    source: Mapping[str, Any]
    study: Study | None = None
    paper: Paper | None = field(default=None, repr=False)
    table_models: Study | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        return self.source["name"]

    @property
    def is_own(self) -> bool:
        return "file" in self.source

    @property
    def description(self) -> str:
        if self.study:
            return self.study.description or f"The features of {self.source['file']}"
        return f"The table {self.source['file']}"

    @property
    def classes(self) -> tuple[str, ...]:
        """Empty for a table, whose rows name their own."""
        return tuple(self.study.classes) if self.study else ()

    @property
    def labels_beats(self) -> bool:
        return bool(self.study and self.study.labels == "beats")

    @property
    def is_aami(self) -> bool:
        return self.labels_beats and not set(self.classes) <= set(BEAT_CLASSES)

    @property
    def has_features(self) -> bool:
        return not self.study or self.study.features is not None

    @property
    def task(self) -> Task | None:
        return TASKS.get(self.study.task) if self.study else None

    @property
    def multi_label(self) -> bool:
        """Whether a row's `label` holds any number of classes, joined by `+`."""
        return bool(self.task and self.task.scoring.multi_label)

    @property
    def sweeps(self) -> bool:
        """Whether the training algorithms and kernels in config run on it."""
        asked = self._settings.sweep
        return self.has_features and (not self.task if asked is None else asked)

    @property
    def saved(self) -> list[str]:
        """The models that are saved for `cardiobench predict`."""
        return list(dict.fromkeys([self.headline, *self._settings.save]))

    @property
    def records_of(self) -> str:
        return self.study.records_of if self.study else ""

    @property
    def shortest_record_s(self) -> float:
        return self.study.shortest_record_s if self.study and not self.task else 0

    @property
    def headline(self) -> str:
        return self.source.get("headline") or str(self._settings.headline)

    @property
    def hidden_units(self) -> int:
        return self.source.get("hidden_units") or self._settings.hidden_units

    @property
    def z_scores(self) -> bool:
        return bool(self.paper and self.paper.z_scores)

    @property
    def models(self) -> Mapping[str, Any]:
        """The user's own: scikit-learn classifiers, and functions that build a Keras model."""
        return self._settings.models

    @property
    def search(self) -> Mapping[str, Any]:
        return self._settings.search

    @property
    def scoring(self) -> Scoring | None:
        """None where macro F1 is the plain mean over all classes."""
        if self.task:
            return self.task.scoring
        return Scoring(self.classes, excused=EXCUSED) if self.is_aami else None

    @property
    def rows_per_class(self) -> int:
        """The most rows of a class that a tuned model learns from; 0 for all."""
        return self.task.rows_per_class if self.task else 0

    @property
    def protocols(self) -> Mapping[str, Protocol]:
        if self.paper:
            return with_tuned(self.paper.protocols)
        if self.labels_beats:
            title = "Medians of beats, people mixed"
            return with_tuned(beat_protocols(self.classes, first_title=title))
        return with_tuned(row_protocols(by_person=bool(self.study or self.source.get("person"))))

    @property
    def blindest(self) -> str:
        """The protocol that says most about new people, and that compares the models."""
        return "tuned" if "tuned" in self.protocols else "random"

    @property
    def readings(self) -> Mapping[str, Reading]:
        return {"default": DEFAULT_READING, **self.paper.readings} if self.paper else {}

    @property
    def _settings(self) -> Study:
        return self.study or self.table_models or Study(None)
