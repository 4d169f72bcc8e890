rule time_peers:
    input:
        records=record_folders(sorted(MAIN_RECORDS)),
    output:
        table="results/tables/speed.csv",
    log:
        "results/logs/time_peers/all.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=40,
    params:
        mains_hz=config["mains_hz"]["default"],
        code=code("time_peers", "cardiobench.__main__"),
    script:
        "../scripts/time_peers.py"


rule time_long_recordings:
    input:
        records=record_folders(sorted(MAIN_RECORDS)),
    output:
        table="results/tables/long_recordings.csv",
    log:
        "results/logs/time_long_recordings/all.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1300,
        runtime=10,
    params:
        code=code("time_long_recordings", "cardiobench.__main__"),
    script:
        "../scripts/time_long_recordings.py"


rule speed_page:
    input:
        contests=rules.time_peers.output.table,
        scaling=rules.time_long_recordings.output.table,
    output:
        page="docs/speed.md",
    log:
        "results/logs/speed_page/all.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=200,
        runtime=2,
    params:
        record_count=len(MAIN_RECORDS),
        code=code("speed_page"),
    script:
        "../scripts/speed_page.py"
