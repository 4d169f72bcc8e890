"""The README's tables: each headline figure with its caveat beside it, the blindest first."""

from collections.abc import Callable

from cardiobench.evaluation.peers import OURS
from cardiobench.report.manual.reference import Reference, markdown

# What each paper classifies, and what its own protocol is scored on.
_PAPERS = {
    "kapen": ("five beat classes", "all"),
    "rai": ("normal or abnormal record", "all"),
    "rawther": ("normal or abnormal minute", "test"),
}


def papers(reference: Reference) -> str:
    rows = []
    for study, (task, scored_on) in _PAPERS.items():
        scores = reference.rows("paper_vs_reproduced", study=study)
        scores = scores.set_index(["protocol", "scored_on", "metric"]).sort_index()
        own = scores.loc["paper", scored_on, "accuracy"]
        unseen = scores.loc["patients", "test"]["reproduced"]
        blind = f"**{unseen['accuracy']:.1f}**", unseen["majority_accuracy"]
        rows.append([f"`{study}`: {task}", *blind, own["reproduced"], own["paper"]])
    headings = ["Ours, unseen patients", "Largest class", "Ours, its protocol", "Claimed"]
    return markdown(["[Paper](docs/papers.md), accuracy in %", *headings], rows)


def chain(reference: Reference) -> str:
    rows = (row(reference) for row in _CHAIN_ROWS)
    return markdown(["Our own chain", "Score", "Keep in mind", "For comparison"], rows)


def _qrs(reference: Reference) -> list[str]:
    svdb = reference.rows("detection", database="svdb").set_index("detector")
    mitdb = reference.row("detection", database="mitdb", detector=OURS)
    return [
        "[Finding beats](docs/ecg.md) in `svdb`",
        f"F1 **{svdb['f1'][OURS]:.2f}**",
        f"{svdb['records'][OURS]} unseen people. All of `mitdb`, which it partly learnt from, "
        f"gives {mitdb.f1:.2f}.",
        f"Best peer, run here: {svdb['f1'].drop(OURS).max():.2f}",
    ]


def _beats(reference: Reference) -> list[str]:
    scores = reference.rows("aami", model=OURS).set_index(["test_set", "class"])
    f1, svdb = scores["f1"], scores.loc[("svdb", "S")]
    bundled = reference.rows("bundled", database="svdb").set_index("measure")["value"]
    return [
        "[Labelling beats](docs/models/beats.md) in `svdb`, trained on DS1",
        f"F1 of S **{svdb.f1:.1f}**, of V **{f1['svdb', 'V']:.1f}**",
        f"{svdb.records} unseen people, mean of {svdb.seeds:.0f} seeds. DS2 gives "
        f"{f1['DS2', 'S']:.1f} and {f1['DS2', 'V']:.1f}, but that S is not blind: a synthetic "
        f"training rhythm matches record 232. Without 232 it is {f1['DS2 without 232', 'S']:.1f}. "
        f"The bundled model, which also learnt from 26 other `svdb` records, gives "
        f"{bundled['F1 of S']:.1f} and {bundled['F1 of V']:.1f}. One of the chain's rules was "
        "added after a low V on these records had been seen.",
        "Saenz-Cogollo 2020, on DS2: 73, 91",
    ]


def _verdict(reference: Reference) -> list[str]:
    scores = reference.rows("bundled", database="challenge-2017").set_index("measure")
    mean = scores.loc["mean F1 of normal, AF and other"]
    return [
        "[The verdict](docs/rhythms.md) on hand-held lead I, `challenge-2017`",
        f"Mean F1 **{mean.value:.1f}**",
        f"Of normal, AF and other; noisy gets {scores['value']['F1 of noisy']:.1f}. "
        f"{mean.recordings} unseen recordings from the device that it learnt on. People may recur.",
        "The challenge's winners, on its hidden set: 83",
    ]


def _alarms(reference: Reference) -> list[str]:
    scores = reference.rows("bundled", database="challenge-2015").set_index("measure")
    true = scores.loc["true alarms upheld"]
    return [
        "[Asystole, VT and VF alarms](docs/rhythms.md) in `challenge-2015`",
        f"Score **{scores['value']['challenge score']:.1f}**",
        f"One lead. Only {true.cases} of {true.recordings} alarms are true, and {true.value:.0f} % "
        "of those are upheld.",
        "Plesinger 2015, on five kinds of alarm with pulse signals: 81.4",
    ]


def _vf(reference: Reference) -> list[str]:
    vf = reference.row("rhythms", rhythm="VF", database="mitdb+vfdb")
    cudb = reference.row("rhythms", rhythm="VF", database="cudb")
    return [
        "[VF](docs/rhythms.md) in `mitdb` and `vfdb`, by duration",
        f"Se **{vf.se:.1f}**, Sp **{vf.sp:.1f}**, +P **{vf.ppv:.1f}**",
        f"Only {vf.people} people have VF, and VT is left out. With VT as a negative, Sp is "
        f"{vf.sp_with_vt:.1f} and +P {vf.ppv_with_vt:.1f}. The {cudb.people} resuscitations of "
        f"`cudb`, which shaped the rules, give Se {cudb.se:.1f} and Sp {cudb.sp:.1f}.",
        "Alonso-Atienza 2014: Se 92, Sp 97",
    ]


def _af(reference: Reference) -> list[str]:
    af = reference.row("rhythms", rhythm="AF", database="mitdb")
    return [
        "[AF](docs/rhythms.md) in `mitdb`, by duration",
        f"Se **{af.se:.1f}**, +P **{af.ppv:.1f}**",
        f"Only {af.people} people have AF, so +P could be {af.ppv_low:.0f} to {af.ppv_high:.0f}.",
        "Zhou 2014: 97.3, 55.3",
    ]


def _sounds(reference: Reference) -> list[str]:
    sounds = reference.row("heart_sounds", inputs="pcg")
    return [
        "[S1 and S2](docs/heart-sounds.md) from the PCG alone",
        f"F1 **{sounds.f1:.1f}**",
        f"Annotated noise is left out. With it, {sounds.f1_noise_counted:.1f}.",
        "Springer 2016: 95.6",
    ]


def _fusion(reference: Reference) -> list[str]:
    auc = reference.rows("fusion", features=OURS, inputs="ecg+pcg").set_index("folds_by")["auc"]
    control = reference.row("fusion", features="control", folds_by="record")
    return [
        "[Normal or abnormal](docs/heart-sounds.md#does-the-pcg-add-to-the-ecg) from ECG and PCG",
        f"AUC **{auc['prefix']:.2f}**",
        "In folds grouped by file prefix, as the set has no subject ids. Folds by recording give "
        f"{auc['record']:.3f}, but there the prefix alone scores {control.auc:.3f}.",
        "Li 2021: 0.936",
    ]


_CHAIN_ROWS = (_qrs, _beats, _verdict, _alarms, _vf, _af, _sounds, _fusion)
SUMMARIES: dict[str, Callable[[Reference], str]] = {"papers": papers, "chain": chain}
