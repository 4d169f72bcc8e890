import re
from pathlib import Path

from cardiobench.analysis.page.templates import template
from cardiobench.core.rhythms import RHYTHMS


def test_the_manual_defines_each_rhythm():
    page = (Path(__file__).parents[2] / "docs/rhythms.md").read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"^\|([^|]+)\|", page, re.M))
    assert [name for name in RHYTHMS if f"`{name}`" not in first_cells] == []


def test_no_two_rhythms_share_a_wfdb_label():
    labels = [label for rhythm in RHYTHMS.values() for label in rhythm.wfdb_labels]
    assert len(set(labels)) == len(labels)


def test_the_pages_get_the_colours():
    style = template("index").render(groups={}, count=0, version="")
    assert f"--rhythm-atrial-flutter: {RHYTHMS['atrial flutter'].colour};" in style
