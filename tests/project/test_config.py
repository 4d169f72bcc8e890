import pytest

from cardiobench.core.bundle import project_root
from cardiobench.core.errors import InputError
from cardiobench.project.config import load_config

SHIPPED = project_root() / "config/config.yaml"


def edited(tmp_path, old, new, encoding="utf-8"):
    text = SHIPPED.read_text()
    assert old in text
    (tmp_path / "config.yaml").write_bytes(text.replace(old, new).encode(encoding))
    return tmp_path / "config.yaml"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "\nalgorithms:",
            "\nalgoritms:",
            r"line \d+, `algoritms`: unknown key. Did you mean 'algorithms'",
        ),
        (
            "- trainscg",
            "- trainsgc",
            r"line \d+, `algorithms`: 'trainsgc' is unknown. Did you mean 'trainscg'",
        ),
        ("rbf,", "rfb,", "`kernels`: 'rfb' is unknown.*linear, poly, rbf"),
        ("  paper: 20", "  paper: many", "`seeds.paper`: 'many' is not a whole number"),
        ("folds: 3", "folds: 3\nfolds: 4", "`folds` is set twice"),
        ("folds: 3", "folds: [3", "not valid YAML"),
        ("version: 1", "version: 2", "from a newer cardiobench"),
        ("mitdb/100,", "mitdb/101,", "mitdb/101 is also in `train`"),
    ],
)
def test_a_fault_is_named_with_its_place_and_fix(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_config(edited(tmp_path, old, new))


def test_a_fault_on_the_command_line_is_not_blamed_on_the_file():
    with pytest.raises(InputError, match="the command line, `sede`: unknown key"):
        load_config(SHIPPED, {"sede": 1})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_saved_on_windows_reads_the_same(tmp_path, encoding):
    assert load_config(edited(tmp_path, "\n", "\r\n", encoding)) == load_config(SHIPPED)


def test_the_command_line_may_spell_true_and_false_as_yaml_does():
    config = load_config(project_root() / "config/config.yaml", {"full": "true", "cnn": "false"})
    assert config["full"] is True and config["cnn"] is False
