from cardiobench.models.store import StoredModel
from cardiobench.project.model_job import model_job
from cardiobench.training.ecg.delineator import train_delineator
from cardiobench.training.ecg.records import prepared, with_waves
from cardiobench.training.ecg.resting import marked_resting_leads

with model_job(snakemake) as job:
    network = train_delineator(
        [with_waves(record, job.models) for record in job.learning_part("qtdb")],
        marked_resting_leads(job.learning_part("ludb"), job.models),
        prepared(*job.learning_part("nstdb")),
        job.seed,
    )
    job.save(StoredModel.of("waves", network.to_arrays()))
