import pytest

from cardiobench.project.study_parts import FEATURES, part_of_file

FILE = """
import numpy as np
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from nets import layers_of
import cardiobench

SPAN, UNUSED = 5, 6
SHARED = 10
WIDTH = 32
np.random.seed(1)

def features(record):
    return {"x": np.mean(record.beats_s[:SPAN]) * SHARED}

def build(input_shape, n_classes):
    return layers_of(WIDTH, SHARED)

trees = ExtraTreesClassifier(200)
%s
"""
MODELS = '{"trees": trees, "forest": RandomForestClassifier(50), "net": build}'
SEARCH = '{"trees": {"min_samples_leaf": [2, 20]}}'
STUDY = 'study = cardiobench.Study(features, description="mine", task="aami", models=%s, search=%s)'
WAYS = [
    STUDY % (MODELS, SEARCH),
    f"mine = {MODELS}\ngrids = {SEARCH}\n" + STUDY % ("mine", "grids"),
]
PARTS = (FEATURES, "trees", "forest", "net")


def changed(text, old, new):
    assert old in text
    files = (text.encode(), text.replace(old, new).encode())
    return {part for part in PARTS if len({part_of_file(file, part) for file in files}) == 2}


@pytest.mark.parametrize("ending", WAYS)
@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("(200)", "(300)", {"trees"}),
        ("[2, 20]", "[2]", {"trees"}),
        ("(50)", "(51)", {"forest"}),
        ("WIDTH = 32", "WIDTH = 64", {"net"}),
        ('"net": build}', '"net": build, "new": ExtraTreesClassifier()}', set()),
        ('"mine"', '"better"', set()),
        ("WIDTH = 32", "WIDTH = 32  # units", set()),
        ("SHARED = 10", "SHARED = 11", set(PARTS)),
        ("5, 6", "4, 6", set(PARTS)),
        ("seed(1)", "seed(2)", set(PARTS)),
        ('"aami"', '"af"', set(PARTS)),
        ("WIDTH = 32", "WIDTH = 32\ntrees.set_params(n_jobs=1)", set(PARTS)),
    ],
)
def test_an_edit_counts_for_the_parts_that_it_can_reach(ending, old, new, parts):
    assert changed(FILE % ending, old, new) == parts


def test_models_that_are_built_by_code_count_for_every_model():
    ending = STUDY % ('{n: RandomForestClassifier(50) for n in ("trees", "forest")}', "{}")
    assert changed(FILE % ending, "(50)", "(51)") == {"trees", "forest", "net"}
    ending = f"mine = {MODELS}\nmine.pop('net')\n" + STUDY % ("mine", "{}")
    assert changed(FILE % ending, "(50)", "(51)") == set(PARTS)


def test_a_file_of_models_alone_is_split_by_model_too():
    assert changed(FILE % f"models = {MODELS}\nsearch = {SEARCH}", "[2, 20]", "[3]") == {"trees"}
