from pathlib import Path

from cardiobench.evaluation.rhythms.benchmark import deal_people, train_vf_folds
from cardiobench.models.store import save_model
from cardiobench.project.jobs import job
from cardiobench.training.rhythms.records import (
    gather_paths,
    load_cases,
    load_leads,
    load_reference,
    records_in,
)
from cardiobench.training.rhythms.vf_recipe import learning_strips, make_examples

with job(snakemake.log[0]):
    inputs, seed = snakemake.input, snakemake.params.seed
    paths = gather_paths(snakemake.params.names, inputs.records, inputs.arrests)
    noise = map(load_leads, records_in(inputs.nstdb).values())
    folds = deal_people({name: load_reference(name, path) for name, path in paths.items()}, seed)
    strips = learning_strips(inputs.alarms, inputs.hand_held)
    models = train_vf_folds(make_examples(load_cases(paths), strips, noise, seed), folds, seed)
    for fold, model in enumerate(models):
        save_model(Path(snakemake.output.models, f"{fold}.npz"), model)
