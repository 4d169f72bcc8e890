"""The classifier's three networks, and their file."""

from dataclasses import dataclass, field
from typing import Any, Self

from cardiobench.beats.features import Context
from cardiobench.core.arrays import Floats
from cardiobench.core.errors import InputError
from cardiobench.core.files import PathLike
from cardiobench.models.dense import Layers
from cardiobench.models.store import BUNDLED, StoredModel, load_model, save_model

# The AAMI classes, by where a beat began. Here Q stands for a false detection.
ORIGINS = ("N", "S", "V", "F", "Q")
# How a beat that began above the ventricles, or in a pacemaker, passed through them.
CONDUCTIONS = ("N", "LBBB", "RBBB", "paced")
_NETWORKS = ("first", "second", "conduction")


@dataclass(frozen=True)
class BeatModel:
    """Three small dense networks.

    `first` estimates each beat's origin: normal, supraventricular, ventricular, fusion or artefact.
    `second` revises that, given the estimates for the beats around it. `conduction` tells normal
    conduction from a bundle branch block or pacing.
    """

    first: Layers
    second: Layers
    conduction: Layers
    about: dict[str, Any] = field(default_factory=dict)

    def probabilities(self, context: Context) -> tuple[Floats, Floats]:
        """For each beat, the probability of each of `ORIGINS` and of each of `CONDUCTIONS`."""
        features = context.first_stage_features()
        features = context.second_stage_features(features, self.first.predict_proba(features))
        origin = self.second.predict_proba(features)
        return origin, self.conduction.predict_proba(context.conduction_features())

    def stored(self) -> StoredModel:
        arrays: dict[str, Floats] = {}
        for name in _NETWORKS:
            arrays |= getattr(self, name).to_arrays(f"{name}_")
        return StoredModel.of("beats", arrays, **self.about)

    def save(self, path: PathLike) -> None:
        save_model(path, self.stored())

    @classmethod
    def load(cls, path: PathLike | None = None) -> Self:
        """Open a beat model.

        Parameters
        ----------
        path : str or Path, optional
            A file that the workflow trained. Without it, the bundled model is opened.

        Returns
        -------
        BeatModel
            The model, for `classify_beats`. Its `about` lists the records that it learnt from.

        Examples
        --------
        >>> from cardiobench.beats.classify import BeatModel
        >>> "mitdb/100" in BeatModel.load().about["records"]
        True
        """
        return cls.from_stored(BUNDLED["beats"] if path is None else load_model(path, "beats"))

    @classmethod
    def from_stored(cls, stored: StoredModel) -> Self:
        first, second, conduction = (
            Layers.from_arrays(stored.arrays, f"{name}_") for name in _NETWORKS
        )
        if not (first.weights and second.weights and conduction.weights):
            raise InputError("The beat model's file lacks one of its networks. Train it again.")
        return cls(first, second, conduction, stored.about)
