"""The README's table: each task's score on the least familiar data, with its caveat."""

from functools import partial

from cardiobench.evaluation.peers import OURS
from cardiobench.report.manual.reference import Reference, markdown
from cardiobench.report.papers.verdict import verdict

_PAPERS = {
    "kapen": "five beat classes",
    "rai": "normal or abnormal record",
    "rawther": "normal or abnormal minute",
}


def results(reference: Reference) -> str:
    rows = [*(_paper(reference, study) for study in _PAPERS), *_analyser(reference)]
    return markdown(["Task", "Result on held-out data", "Caveat"], rows)


def _paper(reference: Reference, study: str) -> tuple[str, str, str]:
    word, _, beside = verdict(reference.rows("readings", study=study), reference.rows("controls"))
    default = partial(reference.row, "readings", study=study, reading="default")
    unseen = default(protocol="patients")
    result = (
        f"**{word}.** Accuracy is **{unseen.accuracy:.1f}** on unseen patients "
        f"(majority class {unseen.majority_accuracy:.1f})."
    )
    if beside and beside.column == "unseen":
        caveat = (
            "Its two classes are also two databases. Within one, its balanced accuracy is "
            f"{beside.accuracy:.1f}, where guessing gets 50."
        )
    else:
        own = default(protocol="paper", scored_on="all")
        other = f", or {beside.accuracy:.1f} {beside.label}" if beside else ""
        caveat = (
            f"It claims {own.paper:.1f}. With the training samples scored too, we get "
            f"{own.accuracy:.1f}{other}."
        )
    return f"`{study}`: {_PAPERS[study]}", result, caveat


def _analyser(reference: Reference) -> list[tuple[str, str, str]]:
    qrs = reference.rows("detection", database="svdb").set_index("detector")
    beats = reference.rows("aami", model=OURS, test_set="svdb").set_index("class")["f1"]
    bundled = reference.rows("bundled").set_index("measure")
    hand_held, alarms = bundled["value"][["mean F1 of normal, AF and other", "challenge score"]]
    vf = reference.row("rhythms", rhythm="VF", database="mitdb+vfdb")
    sounds = reference.row("heart_sounds", inputs="pcg")
    return [
        (
            "QRS detection",
            f"F1 **{qrs['f1'][OURS]:.2f}**",
            f"The test set is {qrs['records'][OURS]} records of `svdb`. The best other library "
            f"scores {qrs['f1'].drop(OURS).max():.2f}.",
        ),
        (
            "Supraventricular (S) and ventricular (V) beats",
            f"F1 **{beats['S']:.1f}** for S, **{beats['V']:.1f}** for V",
            "The classifier trains on DS1. Its test set, `svdb`, influenced one of its rules.",
        ),
        (
            "Normal, AF or other, in hand-held ECGs",
            f"Mean F1 **{hand_held:.1f}**",
            "The training data come from the same device, and may share people.",
        ),
        (
            "Intensive-care alarms",
            f"Challenge score **{alarms:.1f}**",
            f"The test set has only {bundled['cases']['true alarms upheld']} true alarms.",
        ),
        (
            "Ventricular fibrillation",
            f"Se **{vf.se:.1f}**, +P **{vf.ppv:.1f}**",
            f"Only {vf.people} people have it, and their data influenced the rules. If "
            f"ventricular tachycardia counts as negative, +P is {vf.ppv_with_vt:.1f}.",
        ),
        (
            "Heart sounds S1 and S2",
            f"F1 **{sounds.f1_noise_counted:.1f}**",
            f"All are from one database. Without its noisy segments, F1 is {sounds.f1:.1f}.",
        ),
    ]
