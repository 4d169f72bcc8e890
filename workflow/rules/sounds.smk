rule score_sounds:
    input:
        database=database_folder("challenge-2016"),
    output:
        scores="results/work/sounds/scores.parquet",
        sounds="results/work/sounds/sounds.parquet",
    log:
        "results/logs/score_sounds/all.log",
    benchmark:
        "results/usage/score_sounds/all.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=40,
    params:
        seed=config["seed"],
        code=code("score_sounds"),
    script:
        "../scripts/score_sounds.py"


rule report_sounds:
    input:
        database=database_folder("challenge-2016"),
        scores=rules.score_sounds.output.scores,
        sounds=rules.score_sounds.output.sounds,
    output:
        table="results/tables/heart_sounds.csv",
        conditions="results/tables/heart_sounds_conditions.csv",
        section="results/sections/sounds.json",
        figures=report(
            directory("results/figures/sounds"),
            patterns=["{name}.svg"],
            caption="../report/sounds.rst",
            category="Heart sounds",
        ),
    log:
        "results/logs/report_sounds/all.log",
    benchmark:
        "results/usage/report_sounds/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        code=code("report_sounds"),
    script:
        "../scripts/report_sounds.py"
