from cardiobench.core.progress import progress
from cardiobench.evaluation.rhythms.benchmark import deal_people
from cardiobench.io.physionet.databases import ALARMS, ARREST_DATABASES, HAND_HELD
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.project.jobs import job
from cardiobench.training.folds import save_folds
from cardiobench.training.rhythms.vf_recipe import make_examples, train_vf

with job(snakemake.log[0]):
    inputs, seed = snakemake.input, snakemake.params.seed
    records = named_records(snakemake.params.names, inputs.records)
    for database, folder in zip(ARREST_DATABASES, inputs.arrests, strict=True):
        records += labelled_records(database, "learn", folder)
    strips = labelled_records(ALARMS, "learn", inputs.alarms)
    strips += labelled_records(HAND_HELD, "learn", inputs.hand_held)
    noise = labelled_records("nstdb", "learn", inputs.nstdb)
    examples = make_examples(records, strips, noise, seed)
    folds = progress(deal_people(records, seed), "VF folds")
    save_folds(snakemake.output.models, (train_vf(examples, seed, people) for people in folds))
