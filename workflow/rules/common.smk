import sys
from functools import cache
from pathlib import Path

from cardiobench.core.bundle import project_root
from cardiobench.core.files import write_text
from cardiobench.core.errors import plain_errors
from cardiobench.io.physionet.arrest_databases import ARREST_DATABASES
from cardiobench.learning.tensorflow_setup import has_tensorflow
from cardiobench.project.config import load_config
from cardiobench.project.locks import clear_stale_locks
from cardiobench.project.plan import RANKINGS, Plan, one_of, record_outputs
from cardiobench.project.preflight import check_sources
from cardiobench.project.scope import choose_left_out, save_left_out, saved_left_out
from cardiobench.project.shown import describe_records, records_to_show
from cardiobench.project.user_files import as_inputs, as_stamps
from cardiobench.project.warm import start_server

ENVIRONMENT = str(project_root() / "envs" / "environment.yaml")
DOWNLOADS = "resources/physionet"
BUNDLED_MODELS = ["qrs", "waves", "beats", "vf", "af", "quality", "verdict", "sounds"]
FULL_MARK = "results/work/full"

if workflow.is_main_process:
    clear_stale_locks(Path(".snakemake"))

with plain_errors():
    config.update(load_config("config/config.yaml", overrides=config))
    PLAN = Plan(config, Path(DOWNLOADS), workflow.is_main_process)
    PLAN.check_targets(workflow.dag_settings.targets if workflow.dag_settings else ())

COHORTS = config["benchmark"]
MAIN_RECORDS = list(dict.fromkeys(COHORTS["train"] + COHORTS["test"] + COHORTS["other"]))
MEMBERS = PLAN.members
RECORDS = {member.key: member for member in MEMBERS}
# Records with a page of their own; more would make the report slow to open.
MAX_PAGES = 200
# Each topic of our own chain is a section of the report, with these tables.
TOPICS = {"detection": ["detection"], "beats": ["aami", "five_class"], "captures": ["captures"]}
FULL_TOPICS = {
    "beats": [*TOPICS["beats"], *["beat_designs"] * config["slow_rivals"]],
    "waves": ["boundaries"],
    "noise": ["noise_stress"],
    "rhythms": ["rhythms", "rhythm_alarms"],
    "bundled": ["bundled"],
    "leads": ["leads", "leads_alarms"],
    "sounds": ["heart_sounds", "heart_sounds_conditions"],
    "fusion": ["fusion"],
}
if not has_tensorflow():
    # Their scores come from networks that are trained again in each fold.
    FULL_TOPICS = {
        n: FULL_TOPICS[n] for n in FULL_TOPICS if n not in ("rhythms", "sounds", "fusion")
    }


def record_folder(name):
    return f"{DOWNLOADS}/{name}"


def record_folders(names):
    return [record_folder(name) for name in names]


def database_folder(name):
    return f"resources/databases/{name}"


def record_files(wildcards):
    member = RECORDS[wildcards.key]
    return member.local_files() if member.local else [record_folder(member.record)]


def mains_of(wildcards):
    return config["mains_hz"].get(RECORDS[wildcards.key].database, config["mains_hz"]["default"])


def is_full():
    """Once `full` has run, later runs keep its rows in the tables and the report."""
    return (
        bool({"full", "reference"} & set(workflow.dag_settings.targets)) or Path(FULL_MARK).exists()
    )


def if_full(value):
    return value if is_full() else []


@cache
def left_out():
    """The studies, topics and models that the targets `papers` and `studies` pass over."""
    if not workflow.is_main_process:
        return saved_left_out()
    parts = {name: f"results/sections/{name}.json" for name in (*PLAN.studies, *every_topic())}
    parts_of = {"papers": PLAN.papers, "studies": PLAN.own}
    targets = workflow.dag_settings.targets
    return choose_left_out(targets, parts_of, parts | {"cnn": "results/tables/cnn.csv"})


def reported(names):
    return [name for name in names if name not in left_out()]


def every_topic():
    return TOPICS | FULL_TOPICS if is_full() else TOPICS


def topics():
    return {name: every_topic()[name] for name in reported(every_topic())}


def sweep_results(studies=PLAN.studies, models=None):
    without = {"cnn"} & set(left_out())
    files = PLAN.sweeps(reported(studies), without)
    return [file for file in files if models is None or Path(file).stem in models]


@cache
def paged_records():
    members = [member for member in MEMBERS if member.study not in left_out()]
    return describe_records(records_to_show(members, MAX_PAGES), members)


def all_figures(wildcards):
    names = (*reported(PLAN.studies), *topics())
    return [f"results/figures/{name}" for name in names if name != "captures"]


def all_tables(wildcards):
    papers = reported(PLAN.papers)
    held = {name: sweep_results(models=models) for name, models in RANKINGS.items()}
    held |= {
        "convergence": held["optimizers"],
        "paper_vs_reproduced": papers,
        "readings": papers,
        "hidden_units": PLAN.sizes(papers),
        "sensitivity": sweep_results(),
        "controls": PLAN.controls(papers),
    }
    names = [name for name, rows in held.items() if rows]
    names += [name for tables in topics().values() for name in tables]
    return [f"results/tables/{name}" for name in (*(f"{name}.csv" for name in names), *papers)]


def own_files(wildcards):
    local = {m.key: m for m in MEMBERS if m.local and m.study not in left_out()}
    files = {file for member in local.values() for file in member.local_files()}
    return sorted(files | {PLAN.source(study)["file"] for study in reported(PLAN.own)})


def downloads_used(wildcards):
    names = {*MAIN_RECORDS, *if_full(COHORTS["external"] + COHORTS["normal"])}
    names = names if topics().keys() - {"captures"} else set()
    names |= {m.record for m in MEMBERS if not m.local and m.study not in left_out()}
    databases = if_full(["qtdb", *ARREST_DATABASES, "nstdb", "challenge-2016"])
    databases += if_full(["challenge-2015", "challenge-2017", "ecg-arrhythmia", "ludb"])
    return [*record_folders(sorted(names)), *map(database_folder, databases)]


def pending(rule_name):
    return [job.wildcards for job in workflow.dag.needrun_jobs() if job.rule.name == rule_name]


onstart:
    with plain_errors():
        PLAN.check_tables(wildcards.study for wildcards in pending("own_table"))
        keys = {wildcards.key for wildcards in pending("record_features")}
        downloads = pending("download_record") + pending("download_database")
        check_sources(
            config,
            [wildcards.name for wildcards in downloads],
            [member for member in MEMBERS if member.key in keys],
            Path(DOWNLOADS),
        )
    for notice in PLAN.notices():
        print(notice, file=sys.stderr)
    save_left_out(left_out())
    if is_full():
        # Made before any job, since a cluster's jobs are not told the targets.
        write_text(FULL_MARK, "Delete this file to leave `full` out of later runs.\n")
    if workflow.local_exec:
        start_server()
        # Snakemake's limit on submissions starts one more endless polling loop for each job that
        # ends, and these come to take a good part of a core. Local jobs need no limit.
        workflow.scheduler.job_rate_limiter = None
