"""What a study's author writes, and what their function is given."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from cardiobench.core.arrays import Floats
from cardiobench.core.errors import InputError, suggestion
from cardiobench.core.recording import Channel
from cardiobench.io.wfdb.annotations import AAMI_CLASSES, BEAT_CLASSES
from cardiobench.learning.names import ALGORITHMS, BASELINES, KERNELS
from cardiobench.learning.own_models import check_model
from cardiobench.studies.tasks import TASKS

if TYPE_CHECKING:
    from cardiobench.ecg.trace import Trace

# A model's name is also the name of its files.
_MODEL_NAME = re.compile(r"[^\W_]([\w .+()-]{0,38}[\w+)])?")


class _Default(str):
    """A default that gives way to a task's or a user's model, unlike the same word written out."""


@dataclass(frozen=True, eq=False)
class StudyRecord:
    """One lead of one record, as the function of a `Study` is given it.

    It holds no name, class or annotation, so that no feature can depend on them. `filtered`,
    `beats_s` and `waves_s` are worked out on first use.

    Parameters
    ----------
    ecg
        The lead as it was recorded. The workflow reads at most its first hour.
    mains_hz
        The mains frequency where it was recorded, from config.
    leads
        Every lead of the record as it was recorded, by name, with `ecg` first.

    Examples
    --------
    Make one to try your function without the workflow, from any channel of `cardiobench.read`.

    >>> import numpy as np
    >>> from cardiobench import Channel, StudyRecord
    >>> record = StudyRecord(Channel(np.zeros(3600), fs=360))
    >>> record.ecg.duration_s, len(record.beats_s)
    (10.0, 0)
    """

    ecg: Channel
    mains_hz: float = 60
    leads: Mapping[str, Channel] = field(default_factory=dict)

    def in_lead(self, name: str) -> "StudyRecord":
        """The same record with another of its `leads` as `ecg`. Upper and lower case are alike."""
        for known, channel in self.leads.items():
            if known.casefold() == str(name).casefold():
                return (
                    self if channel is self.ecg else StudyRecord(channel, self.mains_hz, self.leads)
                )
        raise InputError(f"there is no lead '{name}'. Choose from: {', '.join(self.leads)}.")

    @property
    def filtered(self) -> Channel:
        """The lead at 250 Hz, without mains, drift or missing samples."""
        return Channel(self._trace.signal, self._trace.fs, self.ecg.unit, "ecg")

    @property
    def beats_s(self) -> Floats:
        """The time of each beat that cardiobench's detector finds, in seconds."""
        return self._trace.times_s

    @property
    def waves_s(self) -> Mapping[str, Floats]:
        """By name, such as `p_peak` or `qrs_onset`, a time for each beat; NaN if it has none."""
        return self._trace.waves

    @cached_property
    def _trace(self) -> "Trace":
        from cardiobench.ecg.chain import trace_ecg

        return trace_ecg(self.ecg)


@dataclass(frozen=True)
class Study:
    """An experiment of your own: a way to turn a record into rows, and models to learn from them.

    Assign it to `study` in a Python file, and list that file under `studies` in config. The
    workflow then trains your models and its own on the rows, and reports on them.

    Parameters
    ----------
    features
        A function that takes a `StudyRecord` and returns its rows: a DataFrame, a dict of
        columns, a list of dicts, or one dict of numbers. The column `time_s` says where in the
        record a row lies. Every other column is a feature, with NaN where it is unknown.
        Give None if the models need only `windows`.
    task
        `"aami"`, `"af"` or `"ptbxl"`. A task brings the records, labels, classes, split and
        metric. Without one, the records come from the records sheet.
    models
        Your own models, by name. Each is a scikit-learn classifier or pipeline, or a function
        `build(input_shape, n_classes)` that returns a Keras model.
    search
        By model, the values of its parameters to try, as in scikit-learn's `param_grid`. The best
        are chosen in inner folds by person. For a Keras model they are the arguments of its
        function, or `epochs` and `batch_size`.
    windows
        The start and end, in seconds from each row's `time_s`, of a piece of the filtered signal
        that your Keras models get in place of the features. It is shaped (samples, leads).
    window_leads
        The names of the leads in those windows, or `"all"`. By default there is one, `ecg`.
    window_hz
        The sampling rate of those windows.
    sweep
        Whether every training algorithm and SVM kernel in config runs too. By default they run
        unless there is a task.
    save
        The names of further models to save for `cardiobench predict`, beside the headline.
    labels
        With `"records"`, each row takes the class that the records sheet gives its record. With
        `"beats"`, each row is a beat, and takes the class of the annotation within 150 ms of its
        `time_s`. An annotated beat with no row then counts as an error.
    classes
        By default `normal` and `abnormal` for records, and `N`, `LBBB`, `RBBB`, `PVC` and `PAC`
        for beats. Records may have any classes, and beats any two or more of those five, or
        of the AAMI classes `N`, `S`, `V`, `F` and `Q`.
    records_of
        The name of another study, whose rows in the records sheet then join this one too.
    description
        One line for the report.
    headline
        The model that the study's section shows in full, that is saved, and that classifies
        unlabelled records and captures. By default it is your first model. If you give none, it
        is `rbf`, or with a task `boosted_trees`.
    hidden_units
        The size of the networks' hidden layer.
    shortest_record_s
        A shorter record is refused before any job starts.

    Examples
    --------
    >>> import numpy as np
    >>> from cardiobench import Study
    >>> def features(record):
    ...     rr = np.diff(record.beats_s)
    ...     return {"mean_rr_s": rr.mean(), "sd_rr_s": rr.std()}
    >>> study = Study(features, records_of="rai")
    >>> study.classes
    ('normal', 'abnormal')
    """

    features: Callable[[StudyRecord], Any] | None
    _: KW_ONLY
    labels: Literal["records", "beats"] = _Default("records")  # type: ignore[assignment]
    classes: Sequence[str] = ()
    records_of: str = ""
    description: str = ""
    headline: str = _Default("rbf")
    hidden_units: int = 12
    shortest_record_s: float = 10
    task: str = ""
    models: Mapping[str, Any] = field(default_factory=dict)
    search: Mapping[str, Any] = field(default_factory=dict)
    windows: Sequence[float] = ()
    window_leads: Sequence[str] = ()
    window_hz: float = 125
    sweep: bool | None = None
    save: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.features is not None and not callable(self.features):
            raise InputError("`features` is not a function. Give its name, without brackets.")
        for name, empty in (("task", ""), ("models", {}), ("search", {}), ("windows", ())):
            self._set(name, empty if getattr(self, name) is None else getattr(self, name))
        _check_choice("labels", self.labels, ("records", "beats"))
        for name, kinds, wanted in (
            ("records_of", str, "one study's name"),
            ("description", str, "text"),
            ("classes", list | tuple, "a list of names"),
            ("hidden_units", int, "a whole number"),
            ("shortest_record_s", int | float, "a number of seconds"),
            ("models", Mapping, 'a dict with a name for each, such as {"forest": model}'),
            ("search", Mapping, 'a dict by model, such as {"forest": {"max_depth": [4, 8]}}'),
            ("sweep", bool | None, "True or False"),
            ("save", list | tuple, "a list of names of models"),
        ):
            if not isinstance(getattr(self, name), kinds):
                raise InputError(f"`{name}` is {getattr(self, name)!r}. Give {wanted}.")
        if self.hidden_units < 1:
            raise InputError(f"`hidden_units` is {self.hidden_units}. Give 1 or more.")
        if self.task:
            self._take_task()
        else:
            self._check_classes()
        self._check_models()
        self._check_windows()

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _take_task(self) -> None:
        _check_choice("task", self.task, list(TASKS))
        task = TASKS[self.task]
        for name, differs in (
            ("labels", not isinstance(self.labels, _Default) and self.labels != task.labels),
            ("classes", self.classes and tuple(self.classes) != task.scoring.classes),
            ("records_of", self.records_of),
        ):
            if differs:
                raise InputError(f"The task {self.task} settles `{name}`. Leave it out.")
        self._set("labels", task.labels)
        self._set("classes", task.scoring.classes)

    def _check_classes(self) -> None:
        usual = BEAT_CLASSES if self.labels == "beats" else ("normal", "abnormal")
        self._set("classes", tuple(self.classes) or usual)
        for name in self.classes:
            if self.labels == "beats":
                is_aami = any(each in AAMI_CLASSES[1:] for each in self.classes)
                _check_choice("classes", name, AAMI_CLASSES if is_aami else BEAT_CLASSES)
            elif not isinstance(name, str) or not name or set(name) & set(" \t\n,;+"):
                raise InputError(f"The class {name!r} cannot stand in a sheet. Give one word.")
        if len({name.lower() for name in self.classes}) < max(2, len(self.classes)):
            raise InputError("`classes` needs two or more names, all different.")

    def _check_models(self) -> None:
        taken = {*ALGORITHMS, *KERNELS}
        for name, model in self.models.items():
            if not isinstance(name, str) or not _MODEL_NAME.fullmatch(name):
                raise InputError(
                    f"The model {name!r} needs a name that can also name a file. Use up to 40 "
                    "letters, digits, spaces, hyphens and underscores."
                )
            if name.casefold() in taken:
                raise InputError(f"Another model is already called '{name}'. Rename yours.")
            taken.add(name.casefold())
            check_model(name, model, self.search.get(name))
        for name in (name for name in self.search if name not in self.models):
            raise InputError(
                f"`search` names '{name}', which is not in `models`. Write it by model, as in "
                f"search={{{next(iter(self.models), 'forest')!r}: {{'parameter': [1, 2]}}}}."
            )
        if isinstance(self.headline, _Default) and (self.models or self.task):
            self._set("headline", next(iter(self.models), "boosted_trees"))
        known = list(dict.fromkeys([*self.models, *BASELINES, *ALGORITHMS, *KERNELS]))
        for key, name in (("headline", self.headline), *(("save", each) for each in self.save)):
            _check_choice(key, name, known)

    def _check_windows(self) -> None:
        match self.windows:
            case []:
                pass
            case [int() | float() as start, int() | float() as end] if 0 < end - start <= 3600:
                if not isinstance(self.window_hz, int | float) or not 10 <= self.window_hz <= 250:
                    raise InputError(f"`window_hz` is {self.window_hz!r}. Give 10 to 250.")
            case _:
                raise InputError(
                    f"`windows` is {self.windows!r}. Give a start and a later end in seconds, such "
                    "as (-0.25, 0.45) around a beat, or (0, 10) for a strip."
                )
        if isinstance(self.window_leads, str) and self.window_leads != "all":
            self._set("window_leads", (self.window_leads,))


def _check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"`{name}` cannot be {value!r}. {suggestion(str(value), choices)}")
