RHYTHM_RECORDS = [*MAIN_RECORDS, *COHORTS["normal"]]


rule vf_folds:
    input:
        records=record_folders(RHYTHM_RECORDS),
        arrests=[database_folder(name) for name in ARREST_DATABASES],
        alarms=database_folder("challenge-2015"),
        hand_held=database_folder("challenge-2017"),
        nstdb=database_folder("nstdb"),
    output:
        models=directory("results/work/rhythms/vf"),
    log:
        "results/logs/vf_folds/all.log",
    benchmark:
        "results/usage/vf_folds/all.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1800,
        runtime=30,
    params:
        names=RHYTHM_RECORDS,
        seed=config["seed"],
        code=code("vf_folds"),
    script:
        "../scripts/vf_folds.py"


rule rhythm_episodes:
    input:
        records=record_folders(RHYTHM_RECORDS),
        arrests=[database_folder(name) for name in ARREST_DATABASES],
        nstdb=database_folder("nstdb"),
        vf_models=rules.vf_folds.output.models,
        hand_held=database_folder("challenge-2017"),
        hospital=database_folder("ecg-arrhythmia"),
        beat_models=rules.beat_folds.output.models,
    output:
        by_record="results/tables/rhythms_by_record.csv",
        episodes="results/work/rhythms/episodes.parquet",
    log:
        "results/logs/rhythm_episodes/all.log",
    benchmark:
        "results/usage/rhythm_episodes/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=900,
        runtime=15,
    params:
        names=RHYTHM_RECORDS,
        seed=config["seed"],
        code=code("rhythm_episodes"),
    script:
        "../scripts/rhythm_episodes.py"


rule rhythms:
    input:
        by_record=rules.rhythm_episodes.output.by_record,
        episodes=rules.rhythm_episodes.output.episodes,
    output:
        scores="results/tables/rhythms.csv",
        alarms="results/tables/rhythm_alarms.csv",
        section="results/sections/rhythms.json",
        figures=report(
            directory("results/figures/rhythms"),
            patterns=["{name}.svg"],
            caption="../report/rhythms.rst",
            category="Rhythms",
        ),
    log:
        "results/logs/rhythms/all.log",
    benchmark:
        "results/usage/rhythms/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=5,
    params:
        simulated=config["simulated"],
        code=code("rhythm_section"),
    script:
        "../scripts/rhythm_section.py"
