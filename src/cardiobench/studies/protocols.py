"""Which samples a protocol draws from a feature table, and how it parts them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cardiobench.core.arrays import Bools
from cardiobench.core.errors import InputError
from cardiobench.learning.splits import Split, patient_splits, random_split
from cardiobench.studies.columns import FALSE_BEAT, TRAIN, feature_names

if TYPE_CHECKING:
    import pandas as pd

BEATS_PER_RECORD_AND_CLASS = 100
PAPERS_TITLE = "The paper's protocol"
UNSEEN_TITLE = "Unseen patients"
_APART = "in folds by person, so that nobody is on both sides."
_RECORDS_APART = (
    "in folds by record. The sheet names no person for some records, so anyone with several "
    "records may be on both sides."
)
BY_PERSON = f"{_APART} Each seed's folds are pooled."
_EQUAL_TERMS = (
    "Each model's epochs or settings are chosen by macro F1 in inner folds of the training part, "
    "and it is then fitted to the whole of that part."
)


def all_rows(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    return table


@dataclass(frozen=True)
class Protocol:
    """`draw` takes a feature table and a seed. With no `test` share, it runs in folds by person.

    A `fixed` one takes its split from the column `part` instead.
    """

    title: str
    note: str = ""
    draw: Callable[[pd.DataFrame, int], pd.DataFrame] = all_rows
    validation: float = 0.0
    test: float = 0.0
    stratified: bool = False
    draws_beats: bool = False
    same_for_every_seed: bool = False
    tuned: bool = False
    fixed: bool = False

    @property
    def by_person(self) -> bool:
        return not self.test

    def ranked(self, samples: pd.DataFrame) -> Bools:
        """The rows whose scores rank the models: of a fixed split, its first test set."""
        if not self.fixed:
            return np.ones(len(samples), bool)
        return (samples["part"] == fixed_test_sets(samples)[0]).to_numpy()

    def splits(self, samples: pd.DataFrame, seed: int, folds: int) -> list[Split]:
        if self.fixed:
            train = (samples["part"] == TRAIN).to_numpy()
            test = samples["part"].isin(fixed_test_sets(samples)).to_numpy()
            return [Split(train, np.zeros_like(train), test)]
        labels = samples["label"].to_numpy(str)
        if self.test:
            strata = labels if self.stratified else None
            return [random_split(len(samples), self.validation, self.test, seed, strata)]
        patients = samples["patient"].to_numpy(str)
        return patient_splits(labels, patients, folds, seed, validate=self.validation > 0)


def beat_protocols(classes: Sequence[str], first_title: str = PAPERS_TITLE) -> dict[str, Protocol]:
    """Those of `kapen`, which every study of beats shares."""
    beats = partial(Protocol, draw=partial(drawn_beats, classes), validation=0.15, draws_beats=True)
    drawn = f"Up to {BEATS_PER_RECORD_AND_CLASS} beats of each record and class"
    return {
        "paper": Protocol(
            first_title,
            "One sample for each record and class: the median of those beats' features. Parted at "
            "random, 70/15/15.",
            entry_medians,
            validation=0.15,
            test=0.15,
            same_for_every_seed=True,
        ),
        "beats": beats(
            "Single beats, people mixed",
            f"{drawn}, parted at random, 70/15/15. The same people are on both sides. A missed "
            "beat counts as an error.",
            test=0.15,
        ),
        "patients": beats(UNSEEN_TITLE, f"{drawn}, {BY_PERSON}"),
    }


def row_protocols(by_person: bool) -> dict[str, Protocol]:
    """For any other study."""
    note = "All rows, parted at random, 70/15/15 of each class. A person may be on both sides."
    mixed = Protocol("Random rows, people mixed", note, validation=0.15, test=0.15, stratified=True)
    unseen = Protocol(UNSEEN_TITLE, f"All rows, {BY_PERSON}", validation=0.15)
    return {"random": mixed, "patients": unseen} if by_person else {"random": mixed}


def with_tuned(protocols: Mapping[str, Protocol]) -> dict[str, Protocol]:
    """Adds `tuned`, which has the very rows and folds of `patients`."""
    if not (folds := protocols.get("patients")):
        return dict(protocols)
    title, note = f"{folds.title}, on equal terms", f"{folds.note} {_EQUAL_TERMS}"
    return {**protocols, "tuned": replace(folds, title=title, note=note, tuned=True)}


def protocols_for(protocols: Mapping[str, Protocol], table: pd.DataFrame) -> dict[str, Protocol]:
    """A study's protocols as they apply to its table, which may fix the split or lack people."""
    if "part" in table and fixed_test_sets(table):
        return {"tuned": _fixed_protocol(table)}
    if "anonymous" not in table:
        return dict(protocols)
    return {
        name: replace(
            each,
            title=each.title.replace(UNSEEN_TITLE, "Unseen records"),
            note=each.note.replace(_APART, _RECORDS_APART),
        )
        for name, each in protocols.items()
    }


def fixed_test_sets(table: pd.DataFrame) -> list[str]:
    return [name for name in table["part"].dropna().unique() if name not in ("", TRAIN)]


def _fixed_protocol(table: pd.DataFrame) -> Protocol:
    name = fixed_test_sets(table)[0]
    trained, tested = (set(table["patient"][table["part"] == part]) for part in (TRAIN, name))
    if not trained:
        raise InputError(f"No record has the `part` {TRAIN}. Give it to those to learn from.")
    note = f"A fixed split: every row of {name} is scored. {_EQUAL_TERMS}"
    if shared := sorted(trained & tested - {""}):
        note += f" People on both sides: {len(shared)}, such as {shared[0]}."
    return Protocol(
        f"The test set {name}" if name != "test" else "The test set", note, tuned=True, fixed=True
    )


def entry_medians(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    """An entry of which no beat was found stays, as a miss."""
    entries = table[table["in_entry"]].groupby(["record", "patient", "label"])
    medians = entries[feature_names(table)].median()
    return medians.assign(detected=entries["detected"].any()).reset_index()


def drawn_beats(classes: Sequence[str], table: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Annotated beats, found or missed, and false detections at their record's rate of drawing."""
    random, drawn = np.random.default_rng(seed), []
    index = table.index.to_numpy()
    is_a = {name: (table["label"] == name).to_numpy() for name in (*classes, FALSE_BEAT)}
    for _, places in sorted(table.groupby("record").indices.items()):
        rows = {name: index[places[mask[places]]] for name, mask in is_a.items()}
        sizes = {name: min(len(rows[name]), BEATS_PER_RECORD_AND_CLASS) for name in classes}
        rate = sum(sizes.values()) / sum(len(rows[name]) for name in classes)
        sizes[FALSE_BEAT] = round(rate * len(rows[FALSE_BEAT]))
        drawn += [random.choice(rows[name], size, replace=False) for name, size in sizes.items()]
    return table.loc[np.sort(np.concatenate(drawn))]


def same_beats(
    protocol: Protocol, table: pd.DataFrame, leader: pd.DataFrame, seed: int, folds: int
) -> tuple[pd.DataFrame, list[Split]]:
    """The annotated beats that `leader` draws, in its splits, as rows of `table`.

    Both tables list the same annotated beats, but each has its own detector's false detections,
    which would shift every random draw. Each of `table`'s goes with a drawn beat of its record.
    """
    # Sorting and drawing these columns alone is several times as quick.
    leader, listed = leader[["record", "patient", "label"]], table[["record", "label"]]
    led = protocol.draw(leader, seed)
    places = np.flatnonzero(led["label"] != FALSE_BEAT)
    classes = set(led["label"].unique()) - {FALSE_BEAT}
    theirs, ours = (_by_record_and_label(rows, classes) for rows in (leader, listed))
    chosen = [ours.index[theirs.index.get_indexer(led.index[places])].to_numpy()]
    companions, random = [places], np.random.default_rng(seed)
    annotated, records = ours["record"].value_counts(), led["record"].to_numpy(str)[places]
    for record, false in listed[listed["label"] == FALSE_BEAT].groupby("record"):
        drawn = places[records == record]
        count = round(len(false) * len(drawn) / annotated[record])
        chosen.append(random.choice(false.index.to_numpy(), count, replace=False))
        companions.append(random.choice(drawn, count))
    order = np.concatenate(companions)
    splits = [
        Split(split.train[order], split.validation[order], split.test[order])
        for split in protocol.splits(led, seed, folds)
    ]
    return table.loc[np.concatenate(chosen)], splits


def _by_record_and_label(rows: pd.DataFrame, classes: Collection[str]) -> pd.DataFrame:
    rows = rows[rows["label"].isin(classes)]
    keys = [rows[name].factorize(sort=True)[0].astype(np.int32) for name in ("label", "record")]
    return rows.iloc[np.lexsort(keys)]
