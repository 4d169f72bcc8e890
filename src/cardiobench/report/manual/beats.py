"""The tables of docs/accuracy.md on finding, delineating and labelling beats."""

from cardiobench.evaluation.leads import ALL, DEFAULT, SECOND
from cardiobench.evaluation.peers import OURS
from cardiobench.report.leads import by_condition
from cardiobench.report.manual.reference import Reference, markdown

_DETECTORS = {
    OURS: OURS,
    "wfdb-xqrs": "wfdb XQRS",
    "sleepecg": "sleepecg",
    "neurokit2": "NeuroKit2",
    "kapen": "`kapen`",
}
_TEST_SETS = {"svdb": "`svdb`", "DS2": "DS2", "mitdb": "All of `mitdb`, including training data"}
_NOISES = {"em": "Electrode motion", "ma": "Muscle", "bw": "Baseline wander"}


def detection(reference: Reference) -> str:
    rows = []
    for database, title in _TEST_SETS.items():
        scores = reference.rows("detection", database=database).set_index("detector")
        ours = scores.loc[OURS]
        rows.append([title, ours.records, f"{ours.tp + ours.fn:,}", *scores.f1[list(_DETECTORS)]])
    return markdown(["Test set", "Records", "Beats", *_DETECTORS.values()], rows, digits=2)


def noise_stress(reference: Reference) -> str:
    def cell(noise: str, snr_db: int) -> str:
        f1 = reference.rows("noise_stress", noise=noise, snr_db=snr_db).set_index("detector")["f1"]
        return f"{f1[OURS]:.1f} ({f1.drop(OURS).max():.1f})"

    rows = ([title, *(cell(noise, db) for db in (6, 0, -6))] for noise, title in _NOISES.items())
    return markdown(["Noise", "SNR 6 dB", "0 dB", "−6 dB"], rows)


def leads_in_noise(reference: Reference) -> str:
    f1 = by_condition(reference.rows("leads"))["f1"].to_dict()
    added = dict.fromkeys(noise for noise, _ in f1)
    rows = ([noise, *(f1[noise, leads] for leads in (DEFAULT, SECOND, ALL))] for noise in added)
    return markdown(["Added noise", "Default lead", "Second lead", "Both leads"], rows, digits=2)


def boundaries(reference: Reference) -> str:
    scores = reference.rows("boundaries").dropna(subset="cse_limit_ms")
    ludb = reference.rows("bundled", database="ludb").set_index("measure")["value"]
    rows = []
    for method, part in scores.groupby("method", sort=False):
        title = str(method).replace("neurokit2-", "NeuroKit2 ")
        rows.append([title, "`qtdb`", *map("{:.1f} ({:.1f})".format, part.sd_ms, part.found)])
    cwt = scores[scores["method"] == "neurokit2-cwt"]
    resting = (f"{ludb[f'SD of {b}, ms']:.1f} ({ludb[f'{b} found']:.1f})" for b in cwt.boundary)
    rows.append([f"{OURS}, where cwt finds one", "`qtdb`", *cwt.our_sd_ms])
    rows += [[OURS, "`ludb`", *resting], ["CSE tolerance", "", *cwt.cse_limit_ms]]
    titles = (f"{wave.upper()} {edge}" for wave, edge in cwt.boundary.str.split("_"))
    return markdown(["Method", "Test set", *titles], rows)


def aami(reference: Reference) -> str:
    scores = reference.rows("aami", model=OURS)
    rows = []
    for _, row in scores[scores["class"].isin(["S", "V"])].iterrows():
        beats, f1 = f"{row.tp + row.fn:,.0f}", f"{row.f1:.1f} ± {row.f1_sd:.1f}"
        rows.append(["DS1", row.test_set, row["class"], beats, row.se, row.ppv, f1])
    for name in "SV":
        row = reference.row("bundled", database="svdb", measure=f"F1 of {name}")
        rows.append(["Bundled model", "svdb", name, f"{row.cases:,}", None, None, row.value])
    accuracy = reference.rows("aami").groupby(["model", "test_set"])["accuracy"].first()
    return markdown(["Training", "Test set", "Class", "Beats", "Se", "+P", "F1"], rows) + (
        f"\n\nTrained on DS1, its accuracy is {accuracy[OURS, 'svdb']:.1f} on `svdb` and "
        f"{accuracy[OURS, 'DS2']:.1f} on DS2. Always answering N scores "
        f"{accuracy['always N', 'svdb']:.1f} and {accuracy['always N', 'DS2']:.1f}."
    )


def five_class(reference: Reference) -> str:
    scores = reference.rows("five_class", model=OURS)
    measures = {"Se": "se", "+P": "ppv", "F1": "f1"}
    return markdown(["", *scores["class"]], ([name, *scores[c]] for name, c in measures.items()))
