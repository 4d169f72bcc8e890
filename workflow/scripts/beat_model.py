from cardiobench.project.model_job import model_job
from cardiobench.training.beats.examples import make_examples
from cardiobench.training.beats.lead_one import trace_strips
from cardiobench.training.beats.recipe import BUNDLED_LENGTH, train_model
from cardiobench.training.beats.traced import trace_records

with model_job(snakemake) as job:
    records = trace_records(job.cohort() + job.learning_part("svdb"), job.models)
    strips = job.learning_part("challenge-2017") + job.learning_part("ecg-arrhythmia")
    examples = make_examples(records, job.models, job.seed, list(trace_strips(strips, job.models)))
    del records
    job.save(train_model(examples, job.seed, BUNDLED_LENGTH).stored())
