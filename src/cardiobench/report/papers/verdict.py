"""A paper's verdict, worked out from its rows of `readings.csv` and `controls.csv`."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

# A reading reaches a claim if at least this percentage of the seeds do.
TYPICAL_PERCENT = 50
# A balanced accuracy over two classes that is this close to 50 % is no better than a guess.
CHANCE_POINTS = 5


class Beside(NamedTuple):
    """A figure without which the one in the `column` "ours" or "unseen" would mislead."""

    accuracy: float
    label: str
    column: str


class Verdict(NamedTuple):
    word: str
    sentence: str
    beside: Beside | None = None


def verdict(readings: pd.DataFrame, controls: pd.DataFrame | None = None) -> Verdict:
    """A claim is reproduced if every reading reaches it, and partly if some do."""
    own = readings[(readings["protocol"] == "paper") & (readings["scored_on"] == "all")]
    own = own.set_index("reading")
    unseen = readings[readings["protocol"] == "patients"].set_index("reading").loc["default"]
    if pd.isna(claim := own["paper"]["default"]):
        return _without_claim(unseen, controls)
    reaching = int((own["seeds_reaching_claim"] >= TYPICAL_PERCENT).sum())
    falls = "falls to" if unseen["accuracy"] < own["accuracy"]["default"] else "is"
    afterwards = (
        f"on unseen patients accuracy {falls} {unseen['accuracy']:.1f} % (always guessing the "
        f"commonest class gets {unseen['majority_accuracy']:.1f} %)."
    )
    beside = None
    if "validation_unused" in own.index:
        label = "without training on the validation set"
        beside = Beside(own["accuracy"]["validation_unused"], label, "ours")
    if not reaching:
        sentence = (
            f"None of the {len(own)} interpretations that we tried reaches {claim:g} %, even with "
            f"the training samples scored, and {afterwards}"
        )
        return Verdict("Not reproduced", sentence, beside)
    sentence = (
        f"With the training samples scored too, {reaching} of the {len(own)} interpretations that "
        f"we tried reach{'es' * (reaching == 1)} {claim:g} %; {afterwards}"
    )
    return Verdict("Reproduced" if reaching == len(own) else "Partly reproduced", sentence, beside)


def listed(words: Iterable[str], last: str = "and") -> str:
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final


def _without_claim(unseen: pd.Series, controls: pd.DataFrame | None) -> Verdict:
    sentence = f"The paper gives no accuracy; we get {unseen['accuracy']:.1f} % on unseen patients"
    rows = [] if controls is None else controls.to_dict("records")
    for row in (r for r in rows if (r["study"], r["control"]) == (unseen["study"], "within")):
        balanced = row["balanced_accuracy"]
        level = "is at chance" if balanced < 50 + CHANCE_POINTS else "is above chance"
        sentence += (
            f", {'but' if 'at chance' in level else 'and'} within one database the method {level} "
            f"({balanced:.1f} % balanced accuracy, where guessing gets 50 %)."
        )
        return Verdict(
            "No claim", sentence, Beside(balanced, "balanced, within one database", "unseen")
        )
    return Verdict("No claim", f"{sentence}.")
