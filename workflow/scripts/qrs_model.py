from cardiobench.models.store import StoredModel
from cardiobench.project.model_job import model_job
from cardiobench.training.ecg.detector import train_detector
from cardiobench.training.ecg.records import prepared, with_beats
from cardiobench.training.ecg.resting import joined_resting_leads

with model_job(snakemake) as job:
    network = train_detector(
        with_beats(job.cohort() + job.learning_part("svdb")),
        with_beats(job.cohort("healthy"), steady=True),
        joined_resting_leads(job.learning_part("ludb")),
        prepared(*job.learning_part("nstdb")),
        job.seed,
    )
    job.save(StoredModel.of("qrs", network.to_arrays()))
