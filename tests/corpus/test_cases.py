import shlex
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    "cases", ["examples", "rules", "notations", "practices", "subjects", "conversions"]
)
def test_the_reference_cases_pass(shared, installation, cases):
    command = [
        sys.executable,
        shared / "cases" / "run",
        shlex.join(installation.command),
        f"{cases}.jsonl",
    ]
    done = subprocess.run(command, env=installation.environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
