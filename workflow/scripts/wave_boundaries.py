from cardiobench.core.files import write_csv
from cardiobench.evaluation.waves import boundary_errors, boundary_table
from cardiobench.io.physionet.labelled import labelled_records
from cardiobench.project.jobs import job
from cardiobench.report.section import Section
from cardiobench.report.waves import describe_boundaries

with job(snakemake.log[0]):
    outputs = snakemake.output
    scored = labelled_records("qtdb", "score", snakemake.input.marked)
    errors = boundary_errors(scored, snakemake.params.methods, snakemake.params.mains_hz)
    table = boundary_table(errors)
    write_csv(outputs.table, table)
    section = Section("Wave boundaries", outputs.figures)
    describe_boundaries(section, table, len(scored))
    section.save(outputs.section)
