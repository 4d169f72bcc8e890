rule score_leads:
    input:
        records=record_folders(COHORTS["test"]),
        noise=database_folder("nstdb"),
        alarms=database_folder("challenge-2015"),
    output:
        noise="results/tables/leads.csv",
        alarms="results/tables/leads_alarms.csv",
        section="results/sections/leads.json",
        figures=report(
            directory("results/figures/leads"),
            patterns=["{name}.svg"],
            caption="../report/leads.rst",
            category="Beats and waves",
        ),
    log:
        "results/logs/score_leads/all.log",
    benchmark:
        "results/usage/score_leads/all.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    params:
        names=COHORTS["test"],
        simulated=config["simulated"],
        code=code("score_leads"),
    script:
        "../scripts/score_leads.py"
