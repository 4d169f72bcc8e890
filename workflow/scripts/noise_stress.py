from cardiobench.core.files import write_csv
from cardiobench.evaluation.detection import stress_table
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.project.jobs import job
from cardiobench.report.detection import describe_stress
from cardiobench.report.section import Section

with job(snakemake.log[0]):
    params, outputs = snakemake.params, snakemake.output
    records = named_records(params.names, snakemake.input.records)
    noises = labelled_records("nstdb", "score", snakemake.input.noise)
    table = stress_table(records, noises, params.detectors, params.mains_hz)
    write_csv(outputs.table, table)
    section = Section("Finding beats in noise", outputs.figures, params.simulated)
    describe_stress(section, table)
    section.save(outputs.section)
