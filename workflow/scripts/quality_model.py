import numpy as np

from cardiobench.project.model_job import model_job
from cardiobench.training.ecg.quality_recipe import (
    annotated_examples,
    strip_examples,
    train_quality,
)
from cardiobench.training.ecg.records import prepared

with model_job(snakemake) as job:
    random, noise = np.random.default_rng(job.seed), prepared(*job.learning_part("nstdb"))
    # Experts could read the true alarms, and many are paced or wide, as no hand-held strip is.
    alarms = [alarm for alarm in job.learning_part("challenge-2015") if "true" in alarm.labels]
    examples = list(strip_examples(job.learning_part("challenge-2017") + alarms, job.models))
    for record in job.cohort():
        examples += annotated_examples(record, noise, job.models, random)
    job.save(train_quality(examples, job.seed))
