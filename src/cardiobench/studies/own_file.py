"""Runs a user's study file, and turns what goes wrong in it into one message."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from cardiobench.core.errors import InputError
from cardiobench.io.encoding import decode_text
from cardiobench.studies.api import Study


def load_study(file: str) -> Study:
    study = getattr(_run(file), "study", None)
    if not isinstance(study, Study):
        raise InputError(
            f"{file} sets no `study`. End it with a line like: study = cardiobench.Study(features)"
        )
    if study.features is None and not (study.windows and study.headline in study.models):
        raise InputError(
            f"{file}: a Study with no `features` needs `windows`, and one of your own `models` as "
            "its headline. Give those, or a function for `features`."
        )
    return study


def load_models(file: str) -> Study:
    """The models for a table of features: those of the file's `study`, or its `models`."""
    module = _run(file)
    if isinstance(study := getattr(module, "study", None), Study):
        return study
    if not hasattr(module, "models"):
        raise InputError(f'{file} sets no `models`. Add a line like: models = {{"forest": model}}')
    with faults_of(file):
        return Study(None, models=module.models, search=getattr(module, "search", {}))


def _run(file: str) -> ModuleType:
    path = Path(file).resolve()
    module = ModuleType(f"cardiobench_study_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # A cache of bytecode misses an edit made within a second of the last.
    sys.dont_write_bytecode = True
    # It may import the modules beside it. Last, so that none of them hides a library.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    with faults_of(file):
        code = compile(decode_text(path.read_bytes()), str(path), "exec", dont_inherit=True)
        exec(code, vars(module))
    return module


@contextmanager
def faults_of(file: str, doing: str = "") -> Iterator[None]:
    """Report an exception by the last line of `file` that it passed through."""
    try:
        yield
    except (Exception, SystemExit) as error:
        path = str(Path(file).resolve())
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == path]
        cause = str(error).strip().rstrip(".")
        if isinstance(error, SyntaxError) and error.filename == path:
            lines, cause = [error.lineno], error.msg
        place = ", ".join(filter(None, [file, f"line {lines[-1]}" if lines else "", doing]))
        if isinstance(error, InputError):
            raise InputError(f"{place}: {error}") from None
        fix = "Correct that line" if lines else "Check that the function takes one record"
        if isinstance(error, ModuleNotFoundError):
            fix = "Install that package, or correct its name"
        raise InputError(f"{place}: {type(error).__name__}: {cause}. {fix}.") from None
