"""Called by `run`, with an installed wheel's Python: the guide's studies run from it.

They run as they stand in docs/own-study.md, but on simulated people. Those have so few beats that
the network is given more epochs.
"""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

from cardiobench.project.demo import write_demo

GUIDE = (Path(__file__).parents[2] / "docs/own-study.md").read_text(encoding="utf-8")
MODELS = """from sklearn.naive_bayes import GaussianNB

models = {"bayes": GaussianNB()}
"""
SETTINGS = {
    "algorithms": ["trainlm"],
    "kernels": [],
    "baselines": ["logistic"],
    "max_epochs": 10,
    "seeds": {"random": 1},
    "studies": ["mine.py", "net.py", {"file": "table.csv", "models": "models.py"}],
}

folder = Path(sys.argv[1])
write_demo(folder, each_class=2, duration_s=120, settings=SETTINGS)
for code, name in re.findall(r"```python\n(# (\S+)\n.*?)```", GUIDE, re.S):
    (folder / name).write_text(code.replace("[2, 5]", "[80]"))
(folder / "models.py").write_text(MODELS)
pd.DataFrame({"label": ["a", "b"] * 10, "x": range(20)}).to_csv(folder / "table.csv", index=False)


def cardiobench(command):
    subprocess.run([sys.executable, "-m", "cardiobench", *command.split()], cwd=folder, check=True)


cardiobench("run studies --quiet all")
models = pd.read_csv(folder / "results/tables/models.csv").groupby("study")["model"].agg(set)
assert models["table"] == {"bayes", "logistic", "trainlm"} and models["net"] == {"net"}, models
board = pd.read_csv(folder / "results/tables/leaderboard.csv").query("metric == 'f1_V'")
assert board.set_index("model").loc[["trees", "net"], "score"].min() > 70, board
assert any("trees" in file.read_text() for file in folder.glob("results/exports/leaderboard*.tex"))
print("The guide's two studies and a table of features ran from the wheel.")
