"""Makes a trained set the bundled one: `python -m cardiobench.models.install results/models`."""

import argparse
import shutil
from contextlib import ExitStack
from pathlib import Path

from cardiobench.core.errors import InputError, plain_errors
from cardiobench.core.files import atomic
from cardiobench.models.store import BUNDLED_FOLDER, KINDS, ModelSet

_FIX = "Run `snakemake models`, and install the folder results/models."


def check_set(folder: Path) -> None:
    """Refuse a set that lacks a model, or in which one learnt from models of another set."""
    if missing := [f"{kind}.npz" for kind in KINDS if not (folder / f"{kind}.npz").is_file()]:
        raise InputError(f"{folder} lacks {', '.join(missing)}. {_FIX}")
    models = ModelSet.load(folder / f"{kind}.npz" for kind in KINDS)
    for kind, model in models.held.items():
        if "built_on" not in model.about:
            raise InputError(f"{kind}.npz does not say which models it learnt from. {_FIX}")
        for earlier, digest in model.about["built_on"].items():
            if models[earlier].digest != digest:
                raise InputError(f"{kind}.npz learnt from another {earlier}.npz. {_FIX}")


def install_set(folder: Path, target: Path = BUNDLED_FOLDER) -> None:
    """No file is replaced until all have been copied."""
    check_set(folder)
    try:
        with ExitStack() as copies:
            for name in (f"{kind}.npz" for kind in KINDS):
                shutil.copyfile(folder / name, copies.enter_context(atomic(target / name)))
    except OSError as error:
        raise InputError(
            f"Cannot write to {target}: {error.strerror}. Check its permissions and free space."
        ) from error


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m cardiobench.models.install", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder that `snakemake models` filled")
    with plain_errors():
        install_set(parser.parse_args().folder)
    print(f"Installed {len(KINDS)} models in {BUNDLED_FOLDER}.")
