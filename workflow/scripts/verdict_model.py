from cardiobench.project.model_job import model_job
from cardiobench.training.rhythms.verdict_recipe import train_verdict

with model_job(snakemake) as job:
    job.save(train_verdict(job.learning_part("challenge-2017"), job.models, job.seed))
