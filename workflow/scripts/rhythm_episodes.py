from cardiobench.core.files import write_csv, write_parquet
from cardiobench.evaluation.rhythms.benchmark import each_lead, examine_blind
from cardiobench.evaluation.rhythms.tables import episode_table, record_table
from cardiobench.io.physionet.databases import ARREST_DATABASES, HAND_HELD, HOSPITAL
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.models.store import BUNDLED
from cardiobench.project.jobs import job
from cardiobench.training.folds import load_folds, people_seen_by
from cardiobench.training.rhythms.af_recipe import af_examples, train_af

with job(snakemake.log[0]):
    inputs, seed = snakemake.input, snakemake.params.seed
    vf, beats = load_folds(inputs.vf_models, "vf"), load_folds(inputs.beat_models, "beats")
    records = named_records(snakemake.params.names, inputs.records)
    hand_held = labelled_records(HAND_HELD, "learn", inputs.hand_held)
    hospital = labelled_records(HOSPITAL, "learn", inputs.hospital)
    examples = af_examples(records, hand_held, hospital, beats, BUNDLED, seed)
    # An AF model for each VF model, kept from the same people.
    people = {record.person for record in records}
    af = [train_af(examples, seed, people - people_seen_by(model)) for model in vf]
    for database, folder in zip(ARREST_DATABASES, inputs.arrests, strict=True):
        records += labelled_records(database, "learn", folder)
    noise = each_lead(labelled_records("nstdb", "score", inputs.nstdb))
    outcomes = [*examine_blind(records, vf, beats, af), *examine_blind(noise, vf, beats, af)]
    write_csv(snakemake.output.by_record, record_table(outcomes))
    write_parquet(snakemake.output.episodes, episode_table(outcomes))
