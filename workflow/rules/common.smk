import sys
import time
from pathlib import Path

from cardiobench.core.bundle import project_root, snakefile
from cardiobench.core.errors import InputError, plain_errors
from cardiobench.io.physionet.databases import ARREST_DATABASES
from cardiobench.io.physionet.download import tidy_store
from cardiobench.io.physionet.store import Store
from cardiobench.learning.tensorflow_setup import has_tensorflow
from cardiobench.project.conda import conda_environment
from cardiobench.project.config import load_config, load_module_config
from cardiobench.project.fingerprints import fingerprint
from cardiobench.project.locks import clear_stale_locks
from cardiobench.project.old_report import mark_report_as_old, noting_old_report
from cardiobench.project.patches import allow_space_in_python_path, stop_polling_for_local_jobs
from cardiobench.project.plan import RANKINGS, Plan, one_of
from cardiobench.project.preflight import Preflight
from cardiobench.project.scope import scopes
from cardiobench.project.shown import MAX_PAGES, shown_records
from cardiobench.project.user_files import as_inputs, as_stamps

STARTED_S = time.time()
IS_MODULE = Path(workflow.main_snakefile).resolve() != Path(snakefile()).resolve()
# Under a module's `prefix`, Snakemake moves inputs and outputs, but not the paths in parameters.
REPORT = Path(rules.all.input[0])
PREFIX = REPORT.parents[1]
DOWNLOADS = "resources/physionet"

allow_space_in_python_path()
if workflow.is_main_process and not IS_MODULE:
    clear_stale_locks(Path(".snakemake"))
# A module's `onstart` is ignored, so it forgets the last run's manifests here.
if IS_MODULE and not any(Path(".snakemake").glob("locks/*")):
    Store().begin_run()

with noting_old_report(REPORT), plain_errors():
    ENVIRONMENT = conda_environment(Path(".snakemake/envs"))
    config = load_module_config(config) if IS_MODULE else load_config("config/config.yaml", config)
    PLAN = Plan(config, PREFIX / DOWNLOADS, workflow.is_main_process)

SCOPES = scopes(PLAN, config)
PREFLIGHT = Preflight(config, PREFIX / DOWNLOADS)
COHORTS = config["benchmark"]
MAIN_RECORDS = list(dict.fromkeys(COHORTS["train"] + COHORTS["test"] + COHORTS["other"]))


wildcard_constraints:
    scope=one_of(SCOPES),
    study=one_of(PLAN.catalogue),


def code(script, *modules, models=True):
    """A parameter that changes with this script, these modules, and all that they import."""
    path = project_root() / f"workflow/scripts/{script}.py"
    assert path.is_file(), path
    return lambda wildcards: fingerprint(path, *modules, models=models)


def user_files(paths):
    """They are named from the working folder, whatever a module's prefix."""
    return [local(path) for path in as_inputs(paths)]


def record_folder(name):
    return f"{DOWNLOADS}/{name}"


def record_folders(names):
    return [record_folder(name) for name in names]


def database_folder(name):
    return f"resources/databases/{name}"


def task_folder(database):
    """The default subset of a database, or all of it."""
    return database_folder(f"{database}.whole" if config["whole_databases"] else database)


def mains_of(database):
    return config["mains_hz"].get(database, config["mains_hz"]["default"])


def scope(wildcards):
    return SCOPES[wildcards.scope]


def if_full(wildcards, value):
    return value if scope(wildcards).full else []


def planned(folder_of):
    """An input function with no files. It tells the checks before the run of this download."""

    def note(wildcards):
        PREFLIGHT.downloads[wildcards.name] = PREFIX / folder_of(wildcards.name)
        return []

    return note


def databases(*names):
    return {name: database_folder(name) for name in names}


def model_files(*kinds):
    return [f"results/models/{kind}.npz" for kind in kinds]


onstart:
    with noting_old_report(REPORT), plain_errors():
        PREFLIGHT.check()
    for notice in PLAN.notices():
        print(notice, file=sys.stderr)
    if not IS_MODULE:
        stop_polling_for_local_jobs(workflow)


onsuccess:
    tidy_store(Store(), PREFLIGHT.downloads.values())


onerror:
    mark_report_as_old(REPORT, STARTED_S)
