from cardiobench.io.physionet.databases import ARREST_DATABASES
from cardiobench.project.model_job import model_job
from cardiobench.training.rhythms.vf_recipe import make_examples, train_vf

with model_job(snakemake) as job:
    arrests = [record for name in ARREST_DATABASES for record in job.learning_part(name)]
    strips = job.learning_part("challenge-2015") + job.learning_part("challenge-2017")
    examples = make_examples(job.cohort() + arrests, strips, job.learning_part("nstdb"), job.seed)
    job.save(train_vf(examples, job.seed))
