from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cardiobench
from cardiobench.cli.main import main
from cardiobench.simulate.ecg import simulate_ecg

LABELLED = [
    "time_s,label\n1.5,N\n2.5,PVC\n12,PAC\n",
    "\ufeffR peak time (ms);Type\r\n1500;Normal\r\n2500;VEB\r\n12000;SVEB\r\n;\r\n",
    "My detector, v2\n\nBeat times of a\nTime;Class\n1,5;n\n2,5;v\n12,0;s\n",
    ",sample,symbol\n0,10,+\n1,1200,a\n2,150,L\n3,250,E\n",
    '"sample","aami"\n"1",150,"N"\n"2",250,"V"\n"3",1200,"S"\n',
    'beat,sample,kind\n1,150,N\n2,250,V\n3,"1,200",S\n',
    "t_peak_s,time_s,label,aami\n1.8,1.5,other,N\n2.8,2.5,other,V\n12.3,12,other,S\n",
    "record,time_s,label,predicted\ndb/a,1.5,V,N\ndb/a,2.5,V,V\ndb/a,7,N,missed\ndb/a,12,N,S\n",
    "150 N\n250 V\n1200 A\n",
    "Time\tlabel\n0:01.5\tN\n0:02.5\tV\n0:00:12\tS\n",
    "   Time   Sample #  Type  Sub Chan  Num\tAux\n 0:00.100  10  +  0 0 0\t(N\n"
    " 0:01.500  150  N  0 0 0\n 0:02.500  250  V  0 0 0\n 0:12.000  1200  A  0 0 0\n",
]
UNLABELLED = [
    "1.5\n2.5\n12\n",
    "1,5\n2,5\n12,0\n",
    "150,250,1200\n",
    "# sample\n1.5e+02\n2.5e+02\n1.2e+03\n",
    "ECG_R_Peaks\n150\n250\n1200\n",
    ",0\n0,150\n1,250\n2,1200\n",
    "150\n250\n1200\n",
    "my_column\n150\n250\n1200\n",
    "time_s\n1,500\n2,500\n12,000\n",
]


@pytest.fixture(autouse=True)
def reference(annotate):
    annotate("db/a.atr", "1.5:N 2.5:V 12:A")


def gross(beats, **options):
    scores = cardiobench.score(beats, "db", start=0, **options)
    return scores.table.set_index("record").loc["gross", :"s_ppv"].dropna().tolist()


@pytest.mark.parametrize("text", LABELLED + UNLABELLED)
def test_tables_as_people_save_them(text):
    Path("a_beats.csv").write_text(text, encoding="utf-8")
    assert gross("a_beats.csv") == [100] * (6 if text in LABELLED else 2)


def test_beats_in_memory():
    table = pd.DataFrame({"record": "a", "sample": [150, 250, 1200], "label": list("NVS")})
    assert gross(table) == gross({"a": table.drop(columns="record")}) == [100] * 6
    assert gross({"a": np.array([150, 250, 1200])}) == gross({"a": [1.5, 2.5, 12]}) == [100] * 2
    assert gross({"a": [1500, 2500, 12000]}, time_unit="ms") == [100] * 2
    assert gross({"a": []}) == [0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "is empty"),
        (b"time_s,label\n1.5,N\n2.5,2\n", "line 3, column `label`: '2' is no beat label"),
        (b"time_s\n#DIV/0!\n2.5\n", "line 2, column `time_s`: '#DIV/0!' is no time"),
        (b"NaN\n2.5\n", "line 1: 'NaN' is no time"),
        (b"time_s,label\n1,5,N\n", "line 2: 3 cells"),
        (b"1500\n2500\n12000\n", "run to 120 s, in a record of 20 s"),
        (b"0.81\n0.79\n0.83\n0.8\n", "not RR intervals"),
        (b"x,y\n1.5,150\n2.5,250\n", "Cannot tell which column"),
        (b"record,time_s\nz,1.5\n", "db has no z.atr"),
        (b"\x96\x04\x64\x14", "copied to its end"),
    ],
)
def test_a_bad_file_gets_one_message_and_no_output(content, said, capsys):
    Path("a.beats").write_bytes(content)
    assert main(["score", "a.beats", "--reference", "db", "--out", "out", "--start", "0"]) == 1
    assert said in capsys.readouterr().err and not Path("out").exists()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("a.alg --reference db", "give --start 0"),
        ("a.alg --reference nowhere", "is no folder"),
        ("a.alg --reference db --annotator qrs", "holds no .qrs file"),
        ("a.alg --reference db --window 150", "Give seconds"),
        ("a.alg --reference db --start nan", "from 0 up"),
        ("a.alg --reference db --fs 0", "Give it in Hz"),
        ("a.alg --reference . --annotator alg", "states no sampling rate"),
        ("a.alg db/a.atr --reference db", "are both beats of record a"),
        ("a.csv --reference db", "Cannot open a.csv"),
        ("db --reference db", "holds no beats"),
    ],
)
def test_a_wrong_call_gets_its_fix(annotate, words, said, capsys):
    annotate("a.alg", "1.5:N")
    assert main(["score", *words.split(), "--out", "out"]) == 1
    assert said in capsys.readouterr().err


def test_a_name_that_two_databases_have_needs_its_database(annotate):
    annotate("db/one/r1.atr", "1:N")
    annotate("db/two/r1.atr", "2:N")
    assert gross({"two/r1": [2.01]}) == [100, 100]
    with pytest.raises(cardiobench.InputError, match="could be the record of"):
        gross({"r1": [2.01]})


def test_the_results_of_analyse_in_each_form(annotate, capsys):
    times_s, labels = np.array([*0.5 + np.arange(9), 9.1, *10.5 + np.arange(9)]), ["N"] * 19
    labels[9] = "PVC"
    annotate("db/b.atr", " ".join(f"{t}:{'V' if t == 9.1 else 'N'}" for t in times_s), fs=360)
    result = cardiobench.analyse(simulate_ecg(20, 250, beats=(times_s, labels)).samples, fs=250)
    result.save("analysed/b", report=False)
    result.save("analysed/unknown", report=False)
    for beats in ("analysed/b", "analysed/b/beats.csv", "analysed/b/b.ann", {"b": result}):
        assert gross(beats) == [100] * 4
    assert main(["score", "analysed", "--reference", "db", "--out", "out", "--start", "0"]) == 0
    said = capsys.readouterr()
    assert "unknown.ann" in said.err and "does not allow" in said.out
    assert Path("out/score.csv").read_text().splitlines()[1].startswith("b,100.00,100.00,100.00")
    assert pd.read_csv("out/errors.csv").empty and len(pd.read_csv("out/confusion.csv")) == 14
