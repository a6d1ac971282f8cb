"""Times a build from nothing, beside that of a release, for docs/performance.md."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial

from common import ROOT, once, write_table

RELEASE = "b0b8702"
BUILDS = {
    "`cargo build --release`": ["cargo", "build", "--quiet", "--release", "--locked"],
    "`pip install .`": [
        sys.executable,
        *"-m pip install --quiet --no-deps --target site .".split(),
    ],
}


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(commit: str, command: list[str]) -> list[float]:
    """The CPU time and the wall time of a `command` in a fresh copy of a `commit`."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        subprocess.run(["cargo", "fetch", "--quiet", "--locked"], cwd=folder, check=True)
        environment = {**os.environ, "CARGO_TARGET_DIR": f"{folder}/target"}
        cpu, wall = cpu_seconds(), time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, check=True)
        return [cpu_seconds() - cpu, time.perf_counter() - wall]


def main() -> None:
    rows = []
    for name, command in BUILDS.items():
        (released, _), (cpu, wall) = (
            once(f"build {commit} {name}", partial(measure, commit, command))
            for commit in (RELEASE, "HEAD")
        )
        print(f"{name} takes {cpu / released:.0%} of the {released:.0f} CPU seconds of {RELEASE}")
        rows.append([name, f"{cpu:.0f}", f"{wall:.0f}"])
    write_table("performance.md", "build", "From nothing|CPU seconds|Seconds on two cores", rows)


if __name__ == "__main__":
    main()
