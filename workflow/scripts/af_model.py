from cardiobench.project.model_job import model_job
from cardiobench.training.beats.recipe import train_folds
from cardiobench.training.beats.traced import deal
from cardiobench.training.rhythms.af_recipe import af_examples, train_af

with model_job(snakemake) as job:
    records = job.cohort()
    # The set's beat classifier has seen these people, and would label their beats too well.
    beat_folds = train_folds(deal(records, snakemake.params.folds, job.seed), job.models, job.seed)
    examples = af_examples(
        records + job.cohort("healthy"),
        job.learning_part("challenge-2017"),
        job.learning_part("ecg-arrhythmia"),
        beat_folds,
        job.models,
        job.seed,
    )
    job.save(train_af(examples, job.seed))
