"""What the studies' rules need to know: which studies, records and models, and their files."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from cardiobench.core.errors import InputError, suggestion
from cardiobench.learning.names import ALGORITHMS, BASELINES, KERNELS, NEEDS_TENSORFLOW
from cardiobench.learning.own_models import needs_tensorflow
from cardiobench.learning.tensorflow_setup import NO_TENSORFLOW, has_tensorflow
from cardiobench.project.batches import deal_batches
from cardiobench.project.listings import list_database
from cardiobench.project.preflight import settle_labels
from cardiobench.project.records import Member, check_cohorts, load_members
from cardiobench.project.sheets import keyed_rows
from cardiobench.project.study_files import study_code
from cardiobench.project.study_parts import FEATURES
from cardiobench.studies.catalogue import load_catalogue
from cardiobench.studies.tasks import TASKS

# The tables that rank models, and the models that belong in each.
RANKINGS = {"optimizers": list(ALGORITHMS), "svm_kernels": list(KERNELS), "cnn": ["cnn"]}
_MOST_NOTICES = 3
BUILT_IN_MODELS = (*BASELINES, *ALGORITHMS, *KERNELS)


class Plan:
    """Reads and checks the studies and both sheets. `studies` has those with something to run."""

    def __init__(self, config: Mapping[str, Any], downloads: Path, starts_run: bool = True) -> None:
        self._config = config
        self.catalogue = load_catalogue(config["studies"])
        self._notices: list[str] = []
        listing = cache(partial(list_database, config, downloads.with_name("listings")))
        members = load_members(config["records"], self.catalogue, listing, self._notices)
        self.members = settle_labels(config, members, downloads, starts_run)
        check_cohorts(self.members, config["folds"], config["records"])
        self._cohorts: dict[tuple[str, bool], list[Member]] = {}
        for member in self.members:
            self._cohorts.setdefault((member.study, member.labelled), []).append(member)
        self.tables = [name for name, each in self.catalogue.items() if not each.study]
        self.own = [source["name"] for source in config["studies"]]
        self.entrants = [name for name, each in self.catalogue.items() if each.task]
        needs_no_sheet = {*self.tables, *self.entrants} & set(self.own)
        self.studies = [s for s in self.catalogue if self.labelled(s) or s in needs_no_sheet]
        self.papers = [study for study in self.studies if self.catalogue[study].paper]
        shared = ("seed", "seeds", "folds", "max_epochs", "training_budget")
        self.settings = {key: config[key] for key in shared}
        of_records = [name for name in self.catalogue if name not in self.tables]
        sheet, choices = config["captures"], {"studies": of_records}
        self.captures = keyed_rows(sheet, "captures", "capture", choices) if sheet else {}
        self.published = {name for study in self.catalogue for name in self._published(study)}
        self._batches = {
            s: deal_batches(self.labelled(s) + self.unlabelled(s), self._published(s))
            for s in self.catalogue
        }
        self._code: dict[tuple[str, str], dict[str, Any]] = {}
        self._check()

    def labelled(self, study: str) -> list[Member]:
        return self._cohorts.get((study, True), [])

    def unlabelled(self, study: str) -> list[Member]:
        return self._cohorts.get((study, False), [])

    def captures_of(self, study: str) -> list[str]:
        return [key for key, row in self.captures.items() if study in row["studies"]]

    def source(self, study: str) -> Mapping[str, Any]:
        """What a job gives `load_experiment`."""
        return self.catalogue[study].source

    def code(self, study: str, part: str = FEATURES) -> dict[str, Any]:
        """Changes with the study's features, or with the model named, and with no other study."""
        if (study, part) not in self._code:
            self._code[study, part] = study_code(self.source(study), part)
        return self._code[study, part]

    def batches(self, study: str, members: Sequence[Member]) -> list[str]:
        """The folders of the batches that hold these records of the study."""
        keys = {member.key for member in members}
        held = self._batches[study].items()
        return [
            f"results/records/{study}/{n}" for n, batch in held if keys & {m.key for m in batch}
        ]

    def batch(self, study: str, name: str) -> list[Member]:
        return self._batches[study][name]

    def models(self, study: str) -> list[str]:
        """Those in config that apply and can run, and always the study's headline."""
        return [m for m in self._asked(study) if has_tensorflow() or not self.is_keras(study, m)]

    def task_of(self, study: str) -> str:
        return getattr(self.catalogue[study].study, "task", "")

    def sets_of(self, name: str) -> list[str]:
        """A task's training set and main test set; all its sets if a user's study names it."""
        task, cohorts = TASKS[name], self._config["benchmark"]
        held = [key for key, origin in task.sets.items() if task.database or cohorts[origin]]
        return held if name in map(self.task_of, self.own) else held[:2]

    def check_model(self, study: str, model: str) -> None:
        experiment = self.catalogue[study]
        known = [*self._asked(study), *(BUILT_IN_MODELS if experiment.has_features else ())]
        if model not in known:
            raise InputError(
                f"{study} has no model '{model}'. {suggestion(model, dict.fromkeys(known))}"
            )

    def is_keras(self, study: str, model: str) -> bool:
        own = self.catalogue[study].models
        return needs_tensorflow(own[model]) if model in own else model in NEEDS_TENSORFLOW

    def notices(self) -> list[str]:
        left_out = any(self._asked(study) != self.models(study) for study in self.studies)
        notices = list(dict.fromkeys(self._notices))
        if more := len(notices[_MOST_NOTICES:]):
            notices[_MOST_NOTICES:] = [f"The records sheet gave {more} more such notices."]
        return [NO_TENSORFLOW] * left_out + notices

    def leader(self, study: str) -> str:
        """The study whose very beats and splits this one shares, if there is one."""
        experiment = self.catalogue[study]
        if not (experiment.labels_beats and experiment.records_of):
            return ""
        lender = self.catalogue[experiment.records_of]
        ours, theirs = ([m.labels() for m in self.labelled(s)] for s in (study, lender.name))
        same_task = lender.labels_beats and set(lender.classes) == set(experiment.classes)
        return lender.name if same_task and ours == theirs else ""

    def sweeps(self, studies: Iterable[str]) -> list[str]:
        pairs = ((study, model) for study in studies for model in self.models(study))
        return [f"results/sweeps/{s}/{model}.json" for s, model in pairs]

    def headlines(self, studies: Iterable[str]) -> list[str]:
        return [f"results/sweeps/{s}/{self.catalogue[s].headline}.json" for s in studies]

    def controls(self, studies: Iterable[str]) -> list[str]:
        papers = ((study, self.catalogue[study].paper) for study in studies)
        return [f"results/controls/{s}.json" for s, paper in papers if paper and paper.controls]

    def readings(self, studies: Iterable[str]) -> list[str]:
        pairs = ((study, name) for study in studies for name in self.catalogue[study].readings)
        return [f"results/readings/{s}/{name}.json" for s, name in pairs if name != "default"]

    def sizes(self, studies: Iterable[str]) -> list[str]:
        """A study's own size has been trained already, as its headline."""
        return [
            f"results/hidden_units/{experiment.name}/{units}.json"
            for experiment in (self.catalogue[study] for study in studies)
            if experiment.paper and experiment.paper.sweeps_hidden_units
            for units in self._config["hidden_units"]
            if units != experiment.hidden_units
        ]

    def _published(self, study: str) -> set[str]:
        """The records of its paper, or of the paper whose records it borrows."""
        paper = self.catalogue[self.catalogue[study].records_of or study].paper
        return {name for names in paper.cohort.values() for name in names} if paper else set()

    def _asked(self, study: str) -> list[str]:
        config, experiment = self._config, self.catalogue[study]
        paper, sweeps = experiment.paper, experiment.sweeps
        has_baselines = experiment.has_features and (experiment.is_own or experiment.task)
        models = [
            *experiment.models,
            *(config["baselines"] if has_baselines else []),
            *(config["algorithms"] if sweeps and (not paper or paper.sweeps_networks) else []),
            *(config["kernels"] if sweeps and (not paper or paper.sweeps_kernels) else []),
            *(["cnn"] if paper and paper.raw_beats and config["cnn"] else []),
        ]
        always = [model for model in experiment.saved if model not in models]
        return list(dict.fromkeys([*always, *models]))

    def _check(self) -> None:
        sheet = self._config["records"]
        for study in self.own:
            experiment = self.catalogue[study]
            if study not in self.studies:
                raise InputError(
                    f"{experiment.source['file']}: no row of {sheet} joins the study {study}. Add "
                    f"{study} to the `studies` of its records' rows, or borrow another study's "
                    "rows with `records_of`."
                )
            known = [*experiment.models, *BASELINES, *ALGORITHMS, *KERNELS]
            if experiment.headline not in known:
                raise InputError(
                    f"config/config.yaml, `studies`: '{experiment.headline}' is no model of "
                    f"{study}. {suggestion(experiment.headline, known)}"
                )
            if experiment.headline not in self.models(study):
                raise InputError(f"The headline of {study} cannot run. {NO_TENSORFLOW}")
        for row in self.captures.values():
            for study in (study for study in row["studies"] if study not in self.studies):
                raise InputError(
                    f"{row['place']}: {study} has no labelled records to learn from. Add some to "
                    f"{sheet}, or take {study} out of this row."
                )


def one_of(names: Iterable[str]) -> str:
    """A wildcard's constraint. With no names, nothing matches it."""
    return "|".join(names) or "(?!)"
