"""What a report holds, by config or by a target that is a shorthand for some config."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cardiobench.learning.tensorflow_setup import has_tensorflow
from cardiobench.project.plan import RANKINGS, Plan
from cardiobench.project.records import Member
from cardiobench.studies.catalogue import REFERENCES
from cardiobench.studies.tasks import DEFAULT_TASK, TASKS

SHORTHANDS: dict[str, dict[str, Any]] = {
    "all": {},
    "full": {
        "parts": ["papers", "relative", "studies", "leaderboard", "analyser", "captures"],
        "full": True,
    },
    "papers": {"parts": ["papers"], "full": False},
    "studies": {"parts": ["studies"], "full": False},
}
# Each topic of the built-in analyser is a section of the report, with these tables.
_TOPICS = {"detection": ["detection"], "beats": ["aami", "five_class"]}
_FULL_TOPICS = {
    "waves": ["boundaries"],
    "noise": ["noise_stress"],
    "rhythms": ["rhythms", "rhythm_alarms"],
    "bundled": ["bundled"],
    "leads": ["leads", "leads_alarms"],
    "sounds": ["heart_sounds", "heart_sounds_conditions"],
    "fusion": ["fusion"],
}
# Their scores come from networks that are trained again in each fold.
_NEED_TENSORFLOW = ("rhythms", "sounds", "fusion")


@dataclass(frozen=True)
class Scope:
    """`folder` is the wildcard `scope`: empty for config's own, or such as `targets/papers/`.

    Results that depend on the scope stand in that folder of `results/`. The rest are shared.
    """

    plan: Plan
    config: Mapping[str, Any]
    folder: str

    @property
    def full(self) -> bool:
        return self.config["full"]

    @property
    def studies(self) -> list[str]:
        part_of = dict.fromkeys(self.plan.papers, "papers") | dict.fromkeys(
            self.plan.own, "studies"
        )
        return [s for s in self.plan.studies if part_of.get(s, s) in self.config["parts"]]

    @property
    def papers(self) -> list[str]:
        return [study for study in self.studies if study in self.plan.papers]

    @property
    def entrants(self) -> list[str]:
        """The studies on the leaderboard: the user's that name a task, and ours on those tasks."""
        own = [study for study in self.studies if study in self.plan.entrants]
        tasks = {self.plan.task_of(study) for study in own}
        tasks |= {DEFAULT_TASK} if "leaderboard" in self.config["parts"] else set()
        return own + [name for name, about in REFERENCES.items() if about["task"] in tasks]

    @property
    def tasks(self) -> list[str]:
        named = {self.plan.task_of(study) for study in self.entrants}
        return [task for task in TASKS if task in named]

    @property
    def members(self) -> list[Member]:
        studies = self.studies
        return [member for member in self.plan.members if member.study in studies]

    @property
    def topics(self) -> list[str]:
        further = [t for t in _FULL_TOPICS if has_tensorflow() or t not in _NEED_TENSORFLOW]
        topics = [*_TOPICS] * ("analyser" in self.config["parts"])
        return topics + ["captures"] * ("captures" in self.config["parts"]) + further * self.full

    def sweeps(self, models: Sequence[str] | None = None) -> list[str]:
        files = self.plan.sweeps(self.studies)
        return [file for file in files if models is None or Path(file).stem in models]

    def sections(self, names: Sequence[str]) -> list[str]:
        return [f"{self._results(name in _TOPICS)}sections/{name}.json" for name in names]

    def figures(self) -> list[str]:
        names = [name for name in (*self.studies, *self.topics) if name != "captures"]
        return [f"{self._results(name in _TOPICS)}figures/{name}" for name in names]

    def tables(self) -> list[str]:
        """Those that have rows, and each paper's folder of tables."""
        held = {name: self.sweeps(models) for name, models in RANKINGS.items()}
        held |= {
            "convergence": held["optimizers"],
            "paper_vs_reproduced": self.papers,
            "readings": self.papers,
            "hidden_units": self.plan.sizes(self.papers),
            "sensitivity": self.studies,
            "models": [study for study in self.studies if study in self.plan.own],
            "leaderboard": self.entrants,
            "leaderboard_gaps": self.entrants,
            "controls": self.plan.controls(self.papers),
        }
        files = [f"{self._results(True)}tables/{name}.csv" for name, rows in held.items() if rows]
        for topic in self.topics:
            names = (_TOPICS | _FULL_TOPICS).get(topic, [topic])
            files += [f"{self._results(topic in _TOPICS)}tables/{name}.csv" for name in names]
        if self.full and self.config["slow_rivals"] and "beats" in self.topics:
            files.append("results/tables/beat_designs.csv")
        return files + [f"results/tables/{paper}" for paper in self.papers]

    def own_results(self) -> list[str]:
        """What a shorthand copies from its folder to the usual paths, named from `results/`."""
        start = self._results(True)
        named = [file for file in (*self.tables(), *self.figures()) if file.startswith(start)]
        by_record = [f"tables/{_TOPICS[t][0]}_by_record.csv" for t in self.topics if t in _TOPICS]
        return ["report.html", "exports", *by_record, *(file.removeprefix(start) for file in named)]

    def _results(self, depends_on_scope: bool) -> str:
        return f"results/{self.folder if depends_on_scope else ''}"


def scopes(plan: Plan, config: Mapping[str, Any]) -> dict[str, Scope]:
    """By the value of the wildcard `scope`."""
    changes = {f"targets/{name}/": change for name, change in SHORTHANDS.items()}
    changes[""] = {}
    return {folder: Scope(plan, {**config, **change}, folder) for folder, change in changes.items()}
