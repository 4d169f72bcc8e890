"""Loads TensorFlow quietly, repeatably, and within the job's threads."""

import os
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from typing import Any

from cardiobench.core.errors import InputError

NO_TENSORFLOW = (
    "TensorFlow is not installed, so the models that need it were left out: the optimiser `adam`, "
    "the CNNs and, in `full`, the folds of rhythms and heart sounds. docs/install.md says which "
    "systems have it."
)


def has_tensorflow() -> bool:
    """Whether it is installed, found without the seconds that importing it takes."""
    return find_spec("tensorflow") is not None


@cache
def load_tensorflow() -> Any:
    """TensorFlow ignores OMP_NUM_THREADS, which Snakemake sets, unless its own pools are set."""
    if not has_tensorflow():
        raise InputError(
            "This model needs TensorFlow, which is not installed. Choose another model, "
            "or see docs/install.md for the systems that have it."
        )
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    # oneDNN may reorder sums from one processor to the next.
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")
    os.environ.setdefault("KERAS_BACKEND", "tensorflow")
    import tensorflow as tf

    threads = os.environ.get("OMP_NUM_THREADS", "")
    # A program that has already used TensorFlow keeps its own pools.
    with suppress(RuntimeError):
        tf.config.threading.set_intra_op_parallelism_threads(
            int(threads) if threads.isdigit() else 1
        )
        tf.config.threading.set_inter_op_parallelism_threads(1)
    tf.config.experimental.enable_op_determinism()
    return tf
