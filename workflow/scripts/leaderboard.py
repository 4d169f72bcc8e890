from collections import defaultdict

import pandas as pd

from cardiobench.core.files import write_csv
from cardiobench.evaluation.leaderboard import ANALYSER, analyser_rows, leaderboard
from cardiobench.project.jobs import job

with job(snakemake.log[0]):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    predictions, answers = defaultdict(dict), defaultdict(list)
    for (task, study, model), file in zip(params.entries, given.predictions, strict=True):
        columns = ["patient", "label", "predicted", "seed", "part"]
        predictions[task][study, model] = pd.read_parquet(file, columns=columns)
    for (task, test_set, _), file in zip(params.analyser, given.analyser, strict=True):
        answers[task].append(analyser_rows(pd.read_parquet(file)).assign(part=test_set))
    for task, parts in answers.items():
        predictions[task][ANALYSER] = pd.concat(parts)
    scores, gaps = leaderboard(predictions, params.whole)
    write_csv(made.scores, scores)
    write_csv(made.gaps, gaps)
