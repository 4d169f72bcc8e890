import pandas as pd

from cardiobench.core.files import write_csv
from cardiobench.evaluation.bundled.hrv import score_hrv
from cardiobench.evaluation.bundled.records import score_beats, score_boundaries, score_paced
from cardiobench.evaluation.bundled.strips import examine_strips, score_strips, verdict_confusion
from cardiobench.io.physionet.databases import ALARMS, HAND_HELD, HOSPITAL
from cardiobench.io.physionet.labelled import labelled_records, named_records
from cardiobench.project.jobs import job
from cardiobench.report.bundled import describe_bundled
from cardiobench.report.section import Section

with job(snakemake.log[0]):
    inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
    strips = examine_strips(
        labelled_records(HAND_HELD, "score", inputs.hand_held)
        + labelled_records(ALARMS, "score", inputs.alarms)
        + labelled_records(HOSPITAL, "score", inputs.hospital)
    )
    scores = pd.DataFrame(
        score_strips(strips)
        + score_beats("svdb", named_records(params.external, inputs.external))
        + score_hrv("svdb", named_records(params.external, inputs.external))
        + score_boundaries("ludb", labelled_records("ludb", "score", inputs.marked), "ii")
        + score_paced("mitdb", named_records(params.paced, inputs.paced))
    )
    write_csv(outputs.scores, scores)
    write_csv(outputs.by_record, strips)
    section = Section("The bundled models", outputs.figures)
    describe_bundled(section, scores, verdict_confusion(strips))
    section.save(outputs.section)
