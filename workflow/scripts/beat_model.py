from cardiobench.project.jobs import job
from cardiobench.training.beats.examples import make_examples
from cardiobench.training.beats.lead_one import lead_one_subjects
from cardiobench.training.beats.recipe import BUNDLED_LENGTH, train_model
from cardiobench.training.beats.subjects import load_subjects
from cardiobench.training.rhythms.records import gather_paths

with job(snakemake.log[0]):
    inputs, seed = snakemake.input, snakemake.params.seed
    paths = gather_paths(snakemake.params.names, inputs.records, inputs.databases)
    lead_one = lead_one_subjects(inputs.hand_held, inputs.hospital)
    examples = make_examples(load_subjects(paths), seed, lead_one)
    train_model(examples, seed, BUNDLED_LENGTH).save(snakemake.output.model)
