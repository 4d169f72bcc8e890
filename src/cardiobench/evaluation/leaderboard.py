"""Each task's leaderboard: every model's scores on the same people, and the gaps between them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from cardiobench.io.physionet.databases import patient_of
from cardiobench.studies.intervals import compare
from cardiobench.studies.tasks import TASKS, Task

ANALYSER = ("cardiobench", "analyser")
_SCORES = "task test_set study model metric score low high people source note"
_GAPS = "task test_set metric study model other_study other_model gap low high"


def leaderboard(
    predictions: Mapping[str, Mapping[tuple[str, str], pd.DataFrame]], whole: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the predictions by task, and then by study and model. `part` names their test set.

    `whole` says if tasks took all of their databases. Rows run from the best macro F1 down.
    """
    scores, gaps = [], []
    for name, entries in predictions.items():
        task, names = TASKS[name], list(entries)
        for test_set in (s for s in task.test_sets if (entries[names[0]]["part"] == s).any()):
            tested = [rows[rows["part"] == test_set] for rows in entries.values()]
            result = compare({str(i): rows for i, rows in enumerate(tested)}, task.scoring)
            rows = _named(result.scores, "model", names)
            best = rows[rows["metric"] == "macro_f1"].sort_values("score", ascending=False)
            order = {place: rank for rank, place in enumerate(best["place"])}
            rows = rows.iloc[np.argsort(rows["place"].map(order), kind="stable")]
            where = {"task": name, "test_set": test_set}
            said = [_note(task, study, whole) for study in rows["study"]]
            scores += [rows.assign(**where, source="run", note=said), _published(name, test_set)]
            gaps.append(
                _named(_named(result.gaps, "model", names), "other", names, "other_").assign(
                    **where
                )
            )
    table = pd.concat([part for part in scores if len(part)]).reindex(columns=_SCORES.split())
    return table.astype({"people": "Int64"}), pd.concat(gaps)[_GAPS.split()]


def analyser_rows(answers: pd.DataFrame) -> pd.DataFrame:
    """The analyser's beat labels come as the pairs of `evaluation.beats.benchmark`."""
    if "true_aami" not in answers:
        return answers
    people = answers["record"].map({name: patient_of(name) for name in set(answers["record"])})
    return pd.DataFrame(
        {"patient": people, "label": answers["true_aami"], "predicted": answers["aami"]}
    )


def _note(task: Task, study: str, whole: bool) -> str:
    size = f"{'All' if whole else 'The default subset'} of {task.database}." * bool(task.database)
    return f"{task.analyser_note} {size}".strip() if study == ANALYSER[0] else size


def _named(
    rows: pd.DataFrame, column: str, names: Sequence[tuple[str, str]], start: str = ""
) -> pd.DataFrame:
    places = rows[column].astype(int)
    named = {
        f"{start}{key}": [names[p][i] for p in places] for i, key in enumerate(("study", "model"))
    }
    return rows.assign(place=places, **named)


def _published(task: str, test_set: str) -> pd.DataFrame:
    return pd.DataFrame(
        {"task": task, "test_set": test_set, "study": each.source, "model": each.method}
        | {"metric": metric, "score": score, "source": "published", "note": each.note}
        for each in TASKS[task].published
        if each.test_set == test_set
        for metric, score in each.scores.items()
    )
