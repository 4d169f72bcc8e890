from cardiobench.io.physionet.databases import facts_of
from cardiobench.io.physionet.qtdb import split_records
from cardiobench.models.frame_network import save_network
from cardiobench.project.jobs import job
from cardiobench.training.ecg.delineator import train_delineator
from cardiobench.training.ecg.records import load_marked_patient, training_noise
from cardiobench.training.ecg.resting import marked_resting_leads

with job(snakemake.log[0]):
    inputs, seed = snakemake.input, snakemake.params.seed
    qtdb, _ = split_records(inputs.marked)
    ludb = facts_of("ludb").records_in(inputs.ludb, "learn")
    holter = [load_marked_patient(stem) for stem in qtdb]
    network = train_delineator(
        holter, marked_resting_leads(ludb), training_noise(inputs.noise), seed
    )
    names = [f"qtdb/{stem.name}" for stem in qtdb] + [f"ludb/{stem.name}" for stem in ludb]
    save_network(snakemake.output.model, "waves", network, names, seed)
