from cardiobench.io.physionet.labelled import named_records
from cardiobench.models.store import BUNDLED
from cardiobench.project.jobs import job
from cardiobench.training.beats.examples import make_examples
from cardiobench.training.beats.recipe import train_model
from cardiobench.training.beats.traced import trace_records

with job(snakemake.log[0]):
    records = named_records(snakemake.params.names, snakemake.input.records)
    seed = snakemake.params.seed
    examples = make_examples(trace_records(records, BUNDLED), BUNDLED, seed)
    train_model(examples, seed).save(snakemake.output.model)
