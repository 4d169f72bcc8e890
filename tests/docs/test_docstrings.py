"""In the signal processing, a function that another module calls says its units and its source."""

import ast
import re
from pathlib import Path

import cardiobench

LIBRARY = Path(cardiobench.__file__).parent
UNITS = re.compile(
    r"\b(seconds?|ms|ms²|Hz|bpm|samples|frame|unit|unitless|share|log-odds|probabilit\w+"
    r"|\d+ beats|0 to 1)\b",
    re.IGNORECASE,
)
# Plain arithmetic on arrays, which has units but follows no method.
ARITHMETIC = """
    bridged cut dot excerpts folded log_cosine_distance log_intervals median_of norm peaks_of
    products second_ranges squared_distances squash strongest unit_length without_lost
"""


def shared_functions():
    """The docstring of each function that is imported, or called through its module."""
    trees = {path: ast.parse(path.read_bytes()) for path in LIBRARY.rglob("*.py")}
    used = set()
    for node in (node for tree in trees.values() for node in ast.walk(tree)):
        if isinstance(node, ast.ImportFrom) and node.module:
            used |= {(node.module.rpartition(".")[2], alias.name) for alias in node.names}
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            used.add((node.value.id, node.attr))
    return {
        node.name: ast.get_docstring(node) or ""
        for path, tree in trees.items()
        if path.parent in (LIBRARY / name for name in ("ecg", "beats", "rhythm", "pcg"))
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and (path.stem, node.name) in used
    }


def test_each_shared_function_says_its_units_and_source():
    texts = shared_functions()
    assert [name for name, text in texts.items() if not UNITS.search(text)] == []
    assert {name for name, text in texts.items() if "Source:" not in text} == {*ARITHMETIC.split()}
