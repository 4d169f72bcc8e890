import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs start warm only on Linux")

JOB = """
import os, sys, time
print("warm" if "pandas" in sys.modules else "cold", os.environ["WORD"], flush=True)
exec(sys.argv[1])
"""
RUN = """
import json, os, subprocess, sys
from cardiobench.project.warm import start_server, warm_python
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
start_server()
os.environ["WORD"] = "passed"
python = warm_python("results/logs/rule/job.log")
if "LOSE_SERVER" in os.environ:
    os.remove(python[-2])
pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
jobs = [subprocess.Popen([*python, "job.py", code], **pipes) for code in sys.argv[1:]]
print(json.dumps([(job.wait(), *job.communicate()) for job in jobs]))
"""


def run_jobs(folder, *codes, **environment):
    (folder / "job.py").write_text(JOB)
    command = [sys.executable, "-c", RUN, *codes]
    return json.loads(subprocess.check_output(command, cwd=folder, env=os.environ | environment))


def test_a_warm_job_ends_as_it_would_in_its_own_process(tmp_path):
    refused, crashed, killed, done = run_jobs(
        tmp_path, "sys.exit('bad input')", "1 / 0", "os.kill(os.getpid(), 9)", "open('made', 'w')"
    )
    assert refused == [1, "warm passed\n", "bad input\n"]
    assert crashed[0] == 1 and "ZeroDivisionError" in crashed[2]
    assert killed[0] == 1 and "was killed" in killed[2]
    assert done == [0, "warm passed\n", ""] and (tmp_path / "made").exists()
    used = json.loads((tmp_path / "results/usage/rule/job.json").read_text())
    assert used.keys() == {"s", "cpu_time", "max_rss"} and used["max_rss"] > 50


def test_it_can_be_switched_off(tmp_path):
    assert run_jobs(tmp_path, "", CARDIOBENCH_WARM_START="0") == [[0, "cold passed\n", ""]]


def test_a_job_that_cannot_reach_the_server_runs_in_a_new_python(tmp_path):
    assert run_jobs(tmp_path, "import cardiobench", LOSE_SERVER="1") == [[0, "cold passed\n", ""]]


def test_on_one_core_the_jobs_take_turns(tmp_path):
    alone = "os.mkdir('busy'); time.sleep(0.2); os.rmdir('busy')"
    assert run_jobs(tmp_path, alone, alone, alone) == [[0, "warm passed\n", ""]] * 3
