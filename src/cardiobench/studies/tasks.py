"""The standard tasks, one row each: their records, classes, split, metric and published scores."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cardiobench.core.ec57 import EXCUSED
from cardiobench.studies.columns import TRAIN
from cardiobench.studies.scoring import Scoring


class Published(NamedTuple):
    """`scores` are by metric. `note` says how its conditions differ from the task's."""

    source: str
    method: str
    test_set: str
    scores: Mapping[str, float]
    note: str


@dataclass(frozen=True)
class Task:
    """`sets` names where the training set and each test set come from, the main test set first.

    That is a part of `database`, or with no database a cohort under `benchmark` in config.
    `lead` is the one that a study gets as `ecg`.
    A model learns from at most `rows_per_class` rows of each class, if that is not 0.
    `reference_studies` are built-in studies whose features also enter the leaderboard.
    `batches` is the number of jobs that share the training set, and half as many share a test set.
    """

    title: str
    labels: Literal["records", "beats"]
    scoring: Scoring
    sets: Mapping[str, str]
    database: str = ""
    lead: str = ""
    rows_per_class: int = 0
    reference_studies: tuple[str, ...] = ()
    batches: int = 2
    analyser_note: str = ""
    published: tuple[Published, ...] = ()

    @property
    def test_sets(self) -> list[str]:
        return [name for name in self.sets if name != TRAIN]


# Its main test set is on the leaderboard even if no study of the user's names a task.
DEFAULT_TASK = "aami"
TASKS = {
    "aami": Task(
        "The AAMI class of every beat, trained on DS1 of MIT-BIH",
        "beats",
        Scoring(("N", "S", "V", "F"), excused=EXCUSED),
        {TRAIN: "train", "DS2": "test", "svdb": "external"},
        rows_per_class=4000,
        reference_studies=("kapen", "relative"),
        analyser_note="Its classifier is trained on DS1 alone, but errors on these test sets "
        "influenced its design. Its VF detector, which labels no beats, saw all of mitdb.",
        published=(
            Published(
                "Saenz-Cogollo & Agelli 2020",
                "random forest",
                "DS2",
                {"f1_S": 73, "f1_V": 91},
                "Algorithms 13(4):75. The scores are from its abstract.",
            ),
        ),
    ),
    "af": Task(
        "Normal, AF, other or noisy, in the hand-held ECGs of the 2017 Challenge",
        "records",
        Scoring(("normal", "AF", "other", "noisy"), averaged=("normal", "AF", "other")),
        {TRAIN: "learn", "challenge-2017": "score"},
        "challenge-2017",
        batches=4,
        analyser_note="The database names no people, so a person may also be in the training set.",
        published=(
            Published(
                "Clifford et al. 2017",
                "the Challenge's winners",
                "challenge-2017",
                {"macro_f1": 83},
                "Computing in Cardiology 44, quoted second-hand. Scored on the hidden test set.",
            ),
        ),
    ),
    "ptbxl": Task(
        "Six findings in the 12-lead ECGs of PTB-XL",
        "records",
        Scoring(("AF or flutter", "LBBB", "RBBB", "PVC", "PAC", "paced"), multi_label=True),
        {TRAIN: "learn", "ptb-xl": "score"},
        "ptb-xl",
        lead="II",
        analyser_note="It reads lead II alone, and has no label for pacing.",
    ),
}


def reference_name(study: str, task: str) -> str:
    """What a built-in study is called when its features enter a task."""
    return f"{study}_{task}"
