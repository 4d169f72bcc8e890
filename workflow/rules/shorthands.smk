# The targets `full`, `papers` and `studies` are shorthands for some config. Each has the usual rules
# work in results/targets/<name>/, and then copies what they made to the usual paths.
for place, target in enumerate(("studies", "papers", "full")):
    names = SCOPES[f"targets/{target}/"].own_results()

    rule:
        name:
            target
        input:
            [f"results/targets/{target}/{name}" for name in names],
        output:
            [f"results/{name}" if "." in name else directory(f"results/{name}") for name in names],
        log:
            f"results/logs/{target}/all.log",
        # With all cores and the lowest priority it runs alone and last, so its files are what stays.
        priority: -1 - place
        localrule: True
        conda:
            ENVIRONMENT
        threads: lambda wildcards: workflow.cores
        script:
            "../scripts/copy_results.py"


# When such a path is asked for by itself, it follows from config.
ruleorder: render_report > full > papers > studies
ruleorder: rank_models > full > papers > studies
ruleorder: score_papers > full > papers > studies
ruleorder: leaderboard > full > papers > studies
ruleorder: detection > full > papers > studies
ruleorder: beats > full > papers > studies
