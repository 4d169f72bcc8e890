"""Reads and checks `config.yaml`."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from cardiobench.core.bundle import project_root
from cardiobench.core.errors import InputError, suggestion
from cardiobench.core.files import PathLike
from cardiobench.learning.names import ALGORITHMS, BASELINES, KERNELS
from cardiobench.project.own_studies import own_studies
from cardiobench.project.schema import explain, load_validator, read_settings_text, with_defaults

FORMAT_VERSION = 1


def load_config(path: PathLike, overrides: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The file's settings under those from the command line, with defaults for the rest."""
    written, tree = _parse(path)
    validator = load_validator("config")
    schema: Any = validator.schema
    config = with_defaults(_merged(written, overrides or {}), schema)
    # On its command line, Snakemake takes only True and False for what YAML calls true and false.
    for key, value in (overrides or {}).items():
        if (
            value in ("true", "false")
            and schema["properties"].get(key, {}).get("type") == "boolean"
        ):
            config[key] = value == "true"

    def fault(keys: Sequence[Any], problem: str) -> InputError:
        line = None if _holds(overrides, keys) else _line_of(tree, keys)
        place = "the command line" if _holds(overrides, keys) else str(path)
        name = ".".join(key for key in map(str, keys) if not key.isdigit())
        parts = [place, f"line {line}" if line else "", f"`{name}`" if name else ""]
        return InputError(f"{', '.join(filter(None, parts))}: {problem}")

    if isinstance(config["version"], int) and config["version"] > FORMAT_VERSION:
        raise fault(["version"], "this config is from a newer cardiobench. Upgrade to use it.")
    # A misspelt key also leaves a key missing, and the misspelling is the better message.
    for error in sorted(validator.iter_errors(config), key=lambda e: e.validator == "required"):
        raise fault(*explain(error))
    for key, known in (("algorithms", ALGORITHMS), ("kernels", KERNELS), ("baselines", BASELINES)):
        for index, name in enumerate(config[key]):
            if name not in known:
                raise fault([key, index], f"'{name}' is unknown. {suggestion(name, known)}")
    cohorts = config["benchmark"]
    for record in sorted(set(cohorts["train"]) & set(cohorts["test"])):
        raise fault(["benchmark", "test"], f"{record} is also in `train`. Keep it in one list.")
    return config | {"studies": own_studies(config["studies"], fault)}


def load_module_config(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings as a `module` of another workflow, whose own keys and files may stand about.

    Where the working folder has no config or records sheet of ours, the bundled ones serve.
    """
    schema: Any = load_validator("config").schema
    ours = {
        k: v for k, v in given.items() if get_close_matches(str(k), schema["properties"], 1, 0.85)
    }
    path, bundled = Path("config/config.yaml"), project_root() / "config"
    if path.is_file() and "benchmark" in _parse(path)[0] and "benchmark" not in ours:
        return load_config(path, ours)
    sheets = {"records": str(bundled / "records.tsv"), "captures": ""}
    absent = {key: file for key, file in sheets.items() if not Path(f"config/{key}.tsv").is_file()}
    return load_config(bundled / "config.yaml", absent | ours)


def _parse(path: PathLike) -> tuple[dict[str, Any], yaml.Node | None]:
    text = read_settings_text(path)
    try:
        tree, written = yaml.compose(text, yaml.SafeLoader), yaml.safe_load(text)
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        cause = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise InputError(
            f"{place}: not valid YAML ({cause}). Check brackets and quotes, and indent with spaces."
        ) from error
    if not isinstance(written, dict):
        raise InputError(f"{path} holds no `key: value` lines. Restore it from the project's copy.")
    _refuse_repeated_keys(tree, path)
    return written, tree


def _refuse_repeated_keys(node: yaml.Node | None, path: PathLike) -> None:
    """YAML readers keep the last of two equal keys, and would silently drop the first."""
    if not isinstance(node, yaml.MappingNode):
        return
    seen = set()
    for key, value in node.value:
        if key.value in seen:
            line = key.start_mark.line + 1
            raise InputError(f"{path}, line {line}: `{key.value}` is set twice. Keep one.")
        seen.add(key.value)
        _refuse_repeated_keys(value, path)


def _merged(base: Any, top: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(top, Mapping)):
        return top
    return {**base, **{key: _merged(base.get(key), value) for key, value in top.items()}}


def _holds(value: Any, keys: Sequence[Any]) -> bool:
    for key in keys:
        if isinstance(value, list):
            return True
        if not isinstance(value, Mapping) or key not in value:
            return False
        value = value[key]
    return bool(keys)


def _line_of(node: yaml.Node | None, keys: Sequence[Any]) -> int | None:
    line = None
    for key in keys:
        if isinstance(node, yaml.SequenceNode) and isinstance(key, int):
            marked = node = node.value[key]
        elif isinstance(node, yaml.MappingNode):
            pairs = {pair[0].value: pair for pair in node.value}
            if str(key) not in pairs:
                break
            marked, node = pairs[str(key)]
        else:
            break
        line = marked.start_mark.line + 1
    return line
