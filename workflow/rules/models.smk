# One set of all eight models. Each learns from the learning parts of its databases, from cohorts in
# config, and from what the earlier models of the same set find in them. None uses a bundled model.
from cardiobench.io.physionet.databases import ARREST_DATABASES, not_scored
from cardiobench.models.store import KINDS


rule models:
    input:
        model_files(*KINDS),


rule qrs_model:
    input:
        **databases("svdb", "ludb", "nstdb"),
        records=record_folders(COHORTS["train"]),
        healthy=record_folders(not_scored(COHORTS["normal"])),
    output:
        model="results/models/qrs.npz",
    log:
        "results/logs/qrs_model/all.log",
    benchmark:
        "results/usage/qrs_model/all.tsv"
    priority: 3
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1800,
        runtime=40,
    params:
        records=COHORTS["train"],
        healthy=not_scored(COHORTS["normal"]),
        seed=config["seed"],
        code=code("qrs_model", models=False),
    script:
        "../scripts/qrs_model.py"


rule waves_model:
    input:
        **databases("qtdb", "ludb", "nstdb"),
        models=model_files("qrs"),
    output:
        model="results/models/waves.npz",
    log:
        "results/logs/waves_model/all.log",
    benchmark:
        "results/usage/waves_model/all.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1600,
        runtime=30,
    params:
        seed=config["seed"],
        code=code("waves_model", models=False),
    script:
        "../scripts/waves_model.py"


rule quality_model:
    input:
        **databases("challenge-2017", "challenge-2015", "nstdb"),
        records=record_folders(COHORTS["train"]),
        models=model_files("qrs"),
    output:
        model="results/models/quality.npz",
    log:
        "results/logs/quality_model/all.log",
    benchmark:
        "results/usage/quality_model/all.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    params:
        records=COHORTS["train"],
        seed=config["seed"],
        code=code("quality_model", models=False),
    script:
        "../scripts/quality_model.py"


rule beat_model:
    input:
        **databases("svdb", "challenge-2017", "ecg-arrhythmia"),
        records=record_folders(MAIN_RECORDS),
        models=model_files("qrs", "waves", "quality"),
    output:
        model="results/models/beats.npz",
    log:
        "results/logs/beat_model/all.log",
    benchmark:
        "results/usage/beat_model/all.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2200,
        runtime=20,
    params:
        records=MAIN_RECORDS,
        seed=config["seed"],
        code=code("beat_model", models=False),
    script:
        "../scripts/beat_model.py"


rule af_model:
    input:
        **databases("challenge-2017", "ecg-arrhythmia"),
        records=record_folders(MAIN_RECORDS),
        healthy=record_folders(COHORTS["normal"]),
        models=model_files("qrs", "waves", "quality"),
    output:
        model="results/models/af.npz",
    log:
        "results/logs/af_model/all.log",
    benchmark:
        "results/usage/af_model/all.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1200,
        runtime=30,
    params:
        records=MAIN_RECORDS,
        healthy=COHORTS["normal"],
        folds=config["folds"],
        seed=config["seed"],
        code=code("af_model", models=False),
    script:
        "../scripts/af_model.py"


rule vf_model:
    input:
        **databases(*ARREST_DATABASES, "challenge-2015", "challenge-2017", "nstdb"),
        records=record_folders(RHYTHM_RECORDS),
    output:
        model="results/models/vf.npz",
    log:
        "results/logs/vf_model/all.log",
    benchmark:
        "results/usage/vf_model/all.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1600,
        runtime=15,
    params:
        records=RHYTHM_RECORDS,
        seed=config["seed"],
        code=code("vf_model", models=False),
    script:
        "../scripts/vf_model.py"


rule verdict_model:
    input:
        **databases("challenge-2017"),
        models=model_files("qrs", "waves", "quality", "beats", "af", "vf"),
    output:
        model="results/models/verdict.npz",
    log:
        "results/logs/verdict_model/all.log",
    benchmark:
        "results/usage/verdict_model/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    params:
        seed=config["seed"],
        code=code("verdict_model", models=False),
    script:
        "../scripts/verdict_model.py"


rule train_sounds_model:
    input:
        **databases("challenge-2016"),
    output:
        model="results/models/sounds.npz",
    log:
        "results/logs/train_sounds_model/all.log",
    benchmark:
        "results/usage/train_sounds_model/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1800,
        runtime=15,
    params:
        seed=config["seed"],
        code=code("train_sounds_model", models=False),
    script:
        "../scripts/train_sounds_model.py"
