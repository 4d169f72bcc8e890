rule fusion_features:
    input:
        database=database_folder("challenge-2016"),
        sounds=rules.score_sounds.output.sounds,
    output:
        features="results/work/fusion/features.parquet",
    log:
        "results/logs/fusion_features/all.log",
    benchmark:
        "results/usage/fusion_features/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        runtime=10,
    params:
        code=code("fusion_features"),
    script:
        "../scripts/fusion_features.py"


rule score_fusion:
    input:
        features=rules.fusion_features.output.features,
    output:
        table="results/tables/fusion.csv",
    log:
        "results/logs/score_fusion/all.log",
    benchmark:
        "results/usage/score_fusion/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    params:
        seed=config["seed"],
        code=code("score_fusion"),
    script:
        "../scripts/score_fusion.py"


rule report_fusion:
    input:
        features=rules.fusion_features.output.features,
        table=rules.score_fusion.output.table,
    output:
        section="results/sections/fusion.json",
        figures=report(
            directory("results/figures/fusion"),
            patterns=["{name}.svg"],
            caption="../report/fusion.rst",
            category="ECG and PCG together",
        ),
    log:
        "results/logs/report_fusion/all.log",
    benchmark:
        "results/usage/report_fusion/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        code=code("report_fusion"),
    script:
        "../scripts/report_fusion.py"
