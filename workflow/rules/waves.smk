from cardiobench.evaluation.peers import installed_delineators, installed_detectors


rule wave_boundaries:
    input:
        marked=database_folder("qtdb"),
    output:
        table="results/tables/boundaries.csv",
        section="results/sections/waves.json",
        figures=report(
            directory("results/figures/waves"),
            patterns=["{name}.svg"],
            caption="../report/waves.rst",
            category="Beats and waves",
        ),
    log:
        "results/logs/wave_boundaries/all.log",
    benchmark:
        "results/usage/wave_boundaries/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    params:
        methods=installed_delineators(config["slow_rivals"]),
        mains_hz=mains_of("qtdb"),
        code=code("wave_boundaries"),
    script:
        "../scripts/wave_boundaries.py"


rule noise_stress:
    input:
        records=record_folders(COHORTS["test"]),
        noise=database_folder("nstdb"),
    output:
        table="results/tables/noise_stress.csv",
        section="results/sections/noise.json",
        figures=report(
            directory("results/figures/noise"),
            patterns=["{name}.svg"],
            caption="../report/noise.rst",
            category="Beats and waves",
        ),
    log:
        "results/logs/noise_stress/all.log",
    benchmark:
        "results/usage/noise_stress/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    params:
        names=COHORTS["test"],
        detectors=installed_detectors("quick"),
        mains_hz=config["mains_hz"],
        simulated=config["simulated"],
        code=code("noise_stress"),
    script:
        "../scripts/noise_stress.py"
