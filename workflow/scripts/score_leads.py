from cardiobench.core.files import write_csv
from cardiobench.evaluation.leads import alarm_table, noise_table
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.project.jobs import job
from cardiobench.report.leads import describe_leads
from cardiobench.report.section import Section

with job(snakemake.log[0]):
    given, params, outputs = snakemake.input, snakemake.params, snakemake.output
    records = named_records(params.names, given.records)
    noise = noise_table(records, labelled_records("nstdb", "score", given.noise))
    alarms = alarm_table(labelled_records("challenge-2015", "score", given.alarms))
    write_csv(outputs.noise, noise)
    write_csv(outputs.alarms, alarms)
    section = Section("Several leads together", outputs.figures, params.simulated)
    describe_leads(section, noise, alarms)
    section.save(outputs.section)
