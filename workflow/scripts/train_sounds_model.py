from cardiobench.project.model_job import model_job
from cardiobench.training.sounds.recipe import train_network

with model_job(snakemake) as job:
    job.save(train_network(job.learning_part("challenge-2016"), job.seed))
