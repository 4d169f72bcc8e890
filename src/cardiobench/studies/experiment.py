"""A study as the sweep sees it, whether it is a module of ours, a user's file or a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cardiobench.studies.api import Study
from cardiobench.studies.paper import DEFAULT_READING, Paper, Reading
from cardiobench.studies.protocols import Protocol, beat_protocols, row_protocols, with_tuned
from cardiobench.studies.scoring import Scoring


@dataclass(frozen=True)
class Experiment:
    """`source` is its entry in config's `studies`. A table of features has no `study`."""

    source: Mapping[str, Any]
    study: Study | None = None
    paper: Paper | None = field(default=None, repr=False)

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
    def records_of(self) -> str:
        return self.study.records_of if self.study else ""

    @property
    def shortest_record_s(self) -> float:
        return self.study.shortest_record_s if self.study else 0

    @property
    def headline(self) -> str:
        return self.source.get("headline") or (self.study or Study).headline

    @property
    def hidden_units(self) -> int:
        return self.source.get("hidden_units") or (self.study or Study).hidden_units

    @property
    def z_scores(self) -> bool:
        return bool(self.paper and self.paper.z_scores)

    @property
    def models(self) -> Mapping[str, Any]:
        """The user's own: scikit-learn classifiers, and functions that build a Keras model."""
        return getattr(self.study, "models", {})

    @property
    def search(self) -> Mapping[str, Any]:
        return getattr(self.study, "search", {})

    @property
    def scoring(self) -> Scoring | None:
        """None where macro F1 is the plain mean over all classes."""
        return None

    @property
    def multi_label(self) -> bool:
        """Whether a row's `label` holds any number of classes, joined by `+`."""
        return False

    @property
    def rows_per_class(self) -> int:
        """The most rows of a class that a tuned model learns from; 0 for all."""
        return 0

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
