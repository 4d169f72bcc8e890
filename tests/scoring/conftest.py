import numpy as np
import pytest
import wfdb


@pytest.fixture
def annotate(tmp_path, monkeypatch):
    """Writes annotations, given as `1:N 2.5:V`, with the wfdb package. `~!` is a shutdown.

    A file in `db/` gets a header, for a record of 20 s unless `seconds` says otherwise.
    """
    monkeypatch.chdir(tmp_path)

    def write(file, marks, fs=100, stated=False, seconds=20):
        path = tmp_path / file
        path.parent.mkdir(parents=True, exist_ok=True)
        times, symbols = zip(*(mark.split(":") for mark in marks.split()), strict=True)
        wfdb.wrann(
            path.stem,
            path.suffix[1:],
            np.rint(np.array(times, float) * fs).astype(int),
            [symbol[0] for symbol in symbols],
            np.array([-(symbol == "~!") for symbol in symbols]),
            fs=fs if stated else None,
            write_dir=path.parent,
        )
        if file.startswith("db/"):
            path.with_suffix(".hea").write_text(f"{path.stem} 0 {fs} {seconds * fs}\n")
        return file

    return write
