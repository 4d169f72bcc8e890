"""The table of rhythms. Outputs, pages, scores and the simulator all read it."""

from typing import NamedTuple

# Urgency. HRV leaves out the first two. The last is no finding, as any healthy day has some.
CRITICAL, SERIOUS, MINOR, INCIDENTAL = "critical", "serious", "minor", "incidental"
RED, PURPLE, BLUE, GREEN, BLACK = "#c44e00", "#a8508a", "#0072b2", "#00805d", "#1b2430"
_NORMAL, _EARLY_PVC, _AFTER_PVC = (1, "N"), (0.6, "PVC"), (1.4, "N")


class Rhythm(NamedTuple):
    urgency: str
    colour: str
    # Its rhythm labels in WFDB annotations. It is scored against all, and written as the first.
    wfdb_labels: tuple[str, ...] = ()
    full_name: str = ""
    # What the simulator plays: a steady (beats a minute, beat label), or else a repeating
    # `cycle` of (interval before the beat in sinus intervals, beat label).
    steady: tuple[float, str] | None = None
    cycle: tuple[tuple[float, str], ...] = ()


VF_LABELS = ("(VF", "(VFIB", "(VFL")
# In the order in which outputs list them. Where two overlap, the earlier is shown.
RHYTHMS = {
    "VF": Rhythm(CRITICAL, RED, VF_LABELS, "ventricular fibrillation or flutter"),
    "asystole": Rhythm(CRITICAL, RED, ("(ASYS",), "no heartbeat"),
    "VT": Rhythm(CRITICAL, RED, ("(VT",), "ventricular tachycardia", steady=(150, "PVC")),
    "pause": Rhythm(SERIOUS, BLACK),
    "AF": Rhythm(SERIOUS, PURPLE, ("(AFIB",), "atrial fibrillation"),
    "atrial flutter": Rhythm(SERIOUS, PURPLE, ("(AFL",)),
    "SVT": Rhythm(SERIOUS, BLUE, ("(SVTA",), "supraventricular tachycardia", steady=(170, "PAC")),
    "suspected SA block": Rhythm(MINOR, GREEN, cycle=(*[_NORMAL] * 7, (2, "N"))),
    "bradycardia": Rhythm(INCIDENTAL, GREEN, steady=(44, "N")),
    "tachycardia": Rhythm(INCIDENTAL, GREEN, steady=(125, "N")),
    "bigeminy": Rhythm(MINOR, GREEN, ("(B",), cycle=(_EARLY_PVC, _AFTER_PVC)),
    "trigeminy": Rhythm(MINOR, GREEN, ("(T",), cycle=(_EARLY_PVC, _AFTER_PVC, _NORMAL)),
}
CRITICAL_RHYTHMS = {name for name, row in RHYTHMS.items() if row.urgency == CRITICAL}
GRAVE_RHYTHMS = {name for name, row in RHYTHMS.items() if row.urgency in (CRITICAL, SERIOUS)}


def by_urgency(label: str) -> tuple[int, str]:
    """A sort key that follows the table, and puts any other label last."""
    return (list(RHYTHMS).index(label) if label in RHYTHMS else len(RHYTHMS), label)
