"""Findings in words."""

from typing import Any

from cardiobench.core.rhythms import by_urgency
from cardiobench.io.readers.request import counted


def printable(text: str) -> str:
    """A user's text without control characters, or bytes that are no valid Unicode."""
    return "".join(character if character.isprintable() else "?" for character in text)


def length_text(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s".replace(".0", "")
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s".removesuffix(" 0 s")
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min".removesuffix(" 0 min")


def headline(summary: dict[str, Any]) -> str:
    """The result in a line, with the gravest finding first."""
    if not summary["usable"]:
        return f"Not usable. {summary['reason']}"
    ecg, pcg, rate_bpm = summary["ecg"], summary["pcg"], summary["heart_rate_bpm"]
    found = [f"{rate_bpm:.0f} bpm"] if rate_bpm else []
    if ecg and ecg["beats"]:
        unusual = [f"{n:,} {label}" for label, n in ecg["labels"].items() if n and label != "N"]
        found.append(
            counted(ecg["beats"], "beat") + (f" ({', '.join(unusual)})" if unusual else "")
        )
    if pcg and pcg["usable"]:
        found.append(counted(sum(pcg["sounds"].values()), "heart sound"))
    text = f"{', '.join(found) or 'No beats'} in {length_text(summary['duration_s'])}."
    if not (ecg and ecg["usable"]):
        return text
    finding, episodes = ecg["finding"], ecg["episodes"]
    lead = finding[0].upper() + finding[1:]
    if finding in episodes:
        lead += f" for {length_text(episodes[finding]['duration_s'])}"
    if episodes:
        text += f" Episodes: {', '.join(sorted(episodes, key=by_urgency))}."
    return f"{lead}. {text}"


def corrections_text(corrections: dict[str, Any]) -> str:
    """What a reviewer changed, from the summary's `ecg.corrections`."""
    changes = [
        f"{counted(corrections[change], 'beat')} {change}"
        for change in ("relabelled", "confirmed", "added", "deleted")
        if corrections[change]
    ]
    if corrections["unreadable_s"]:
        changes.append(f"{length_text(corrections['unreadable_s'])} marked unreadable")
    return f"Corrected by a reviewer: {', '.join(changes) or 'nothing changed'}."
