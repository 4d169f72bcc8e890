from pathlib import Path

from cardiobench.core.files import read_json, write_csv, write_parquet
from cardiobench.io.readers.request import Request
from cardiobench.project.jobs import job
from cardiobench.project.study_files import unchanged
from cardiobench.studies.catalogue import load_experiment
from cardiobench.studies.predict import label_record, read_for
from cardiobench.studies.trained import load_trained

given, made, params = snakemake.input, snakemake.output, snakemake.params
with job(snakemake.log[0]), unchanged(params.source, params.study_code):
    trained, labelled = load_trained(Path(given.model), load_experiment(params.source)), {}
    for name, folder in zip(params.records, map(Path, given.folders), strict=True):
        if (ecg := read_json(folder / "summary.json")["ecg"]) and ecg["beats"]:
            record, _ = read_for(trained, folder / f"{folder.name}.hea", Request(lead="ECG"))
            labelled[name] = label_record(trained, record, name)
    write_parquet(made.table, table := trained.table_of(labelled))
    write_csv(made.csv, table)
