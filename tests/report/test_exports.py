import numpy as np
import pandas as pd
import pytest

from cardiobench.core.errors import InputError
from cardiobench.core.files import atomic, write_csv
from cardiobench.report.exports import exports, formats
from cardiobench.report.headlines import check_headlines, read_headlines
from cardiobench.report.table import Table


def test_text_stays_text_in_csv_latex_and_markdown(tmp_path):
    table = pd.DataFrame({"macro_f1": [-91.23456, 2.0], "name": ["=1+1", "<b>a|b & 5%"]})
    write_csv(tmp_path / "t.csv", table)
    texts = exports(tmp_path / "t.csv")
    assert "-91.2346,'=1+1" in texts["csv"]
    assert r"$-$91.23 & =1+1" in texts["tex"] and r"2.00 & $<$b$>$a$|$b \& 5\%" in texts["tex"]
    assert "macro_f1" in texts["md"] and r"\<b\>a\|b" in texts["md"]
    shown = formats(Table("t", ["@name", "Gap"], [["=1+1", "-2.5"]]))
    assert shown["csv"] == "\ufeff'@name,Gap\n'=1+1,-2.5\n"


def test_a_column_has_a_heading_in_words_and_one_number_of_decimals(tmp_path):
    columns = {"record": ["100.10", "1e5"], "accuracy_sd": [7.29e-15, 5], "time_s": [0.5, np.nan]}
    write_csv(tmp_path / "t.csv", pd.DataFrame(columns | {"seeds": [3, 20]}))
    text = exports(tmp_path / "t.csv")["tex"]
    assert "100.10 & 0.00 & 0.500 & 3 " in text and "1e5 & 5.00 &  & 20 " in text
    assert "Accuracy SD" in text and "Time (s)" in text


def test_any_table_compiles_and_keeps_inside_the_page(typeset):
    names = ["[a]", "*b", "50% & #1 {x} $y$ ~^\\", 'é ß ± α → "q" a--b', "W" * 60, "long_name_" * 9]
    numbers = [[f"m{row}", *(f"{row}{cell}.5" for cell in range(24))] for row in range(90)]
    tables = [
        Table("names", ["[Model]", "Why"], [[name, "word " * 60] for name in names], names[2]),
        Table("wide_and_long", ["Model", *["Se (%)"] * 24], numbers, "Large", "Words. " * 90),
        Table("bare", ["Model", *["Specificity"] * 24], numbers),
        Table("tight", ["Detector", "+P %"], [["a", "99.97"]], "A heading wider than its cells"),
        Table("empty", ["Model"], [], "Nothing"),
    ]
    texts = [formats(table)["tex"] for table in tables]
    assert all(f" {cell} " in texts[1] for row in numbers for cell in row[1:])
    # A table with no caption can also stand in the reader's own float.
    small = formats(Table("small", ["Model"], [["a"]]))["tex"]
    assert typeset([*texts, f"\\begin{{table}}{small}\\caption{{Mine}}\\end{{table}}"]) == []


def test_the_check_of_latex_finds_a_table_that_does_not_fit_or_compile(typeset):
    too_long = r"\begin{table}\rule{1pt}{30cm}\end{table}"
    faults = " ".join(typeset([r"\noindent\rule{15cm}{1pt}", too_long, "a_b"], sizes=[12]))
    assert all(words in faults for words in ("Overfull", "Float too large", "Missing $"))


def test_a_failed_write_leaves_the_old_file_whole(tmp_path):
    (tmp_path / "t.csv").write_text("old")
    with pytest.raises(ZeroDivisionError), atomic(tmp_path / "t.csv") as scratch:
        scratch.write_text("half")
        raise ZeroDivisionError
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_reference_check_fails_past_its_tolerance_or_on_a_lost_figure(tmp_path):
    def run_with(*scores):
        rows = [
            (name, "cardiobench", f1) for name, f1 in zip(("mitdb", "svdb"), scores, strict=False)
        ]
        write_csv(tmp_path / "d.csv", pd.DataFrame(rows, columns=["database", "detector", "f1"]))
        return {"detection": tmp_path / "d.csv"}

    reference = tmp_path / "headlines.csv"
    write_csv(reference, read_headlines(run_with(99.8, 99.7)))
    assert "99.81 (reference 99.8" in check_headlines(run_with(99.81), reference, is_full=False)
    with pytest.raises(InputError, match=r"mitdb: 99\.7 "):
        check_headlines(run_with(99.7), reference, is_full=False)
    with pytest.raises(InputError, match="svdb: nan"):
        check_headlines(run_with(99.8), reference, is_full=True)
