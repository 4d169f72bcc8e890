from cardiobench.project.jobs import job
from cardiobench.training.beats.examples import make_examples
from cardiobench.training.beats.recipe import train_model
from cardiobench.training.beats.subjects import load_subjects

with job(snakemake.log[0]):
    paths = dict(zip(snakemake.params.names, snakemake.input.records, strict=True))
    seed = snakemake.params.seed
    train_model(make_examples(load_subjects(paths), seed), seed).save(snakemake.output.model)
