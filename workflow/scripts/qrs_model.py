from cardiobench.io.physionet.databases import facts_of
from cardiobench.models.frame_network import save_network
from cardiobench.project.jobs import job
from cardiobench.training.ecg.detector import train_detector
from cardiobench.training.ecg.records import load_patient, training_noise
from cardiobench.training.ecg.resting import resting_patients
from cardiobench.training.rhythms.records import records_in

with job(snakemake.log[0]):
    inputs, params = snakemake.input, snakemake.params
    svdb, ludb = records_in(inputs.svdb), facts_of("ludb").records_in(inputs.ludb, "learn")
    network = train_detector(
        [load_patient(path) for path in (*inputs.arrhythmic, *svdb.values())],
        [load_patient(path, steady=True) for path in inputs.healthy],
        resting_patients(ludb),
        training_noise(inputs.noise),
        params.seed,
    )
    names = [*params.names, *svdb, *(f"ludb/{stem.name}" for stem in ludb)]
    save_network(snakemake.output.model, "qrs", network, names, params.seed)
