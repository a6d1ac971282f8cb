"""Runs the long checks of docs/verification.md. One that has passed is not run again."""

import subprocess
from functools import partial

from common import BINARY, ROOT, once

COSIM = f"{BINARY} cosim"
CHECKS = [
    f"{COSIM} --frames 1000000 --ebn0 2",
    f"{COSIM} examples/throughput.toml --frames 1000000 --ebn0 2",
    f"{COSIM} examples/throughput.toml --set code.crc=nr24c --frames 20000 --ebn0=-20",
    f"{COSIM} examples/adaptive.toml --frames 1000000 --ebn0 2.5",
    f"{COSIM} examples/adaptive.toml --set code.crc=nr24c --frames 20000 --ebn0=-10 --faults "
    "--stall 0.2",
    f"{COSIM} examples/adaptive.toml --set fixed.level=auto --frames 100000 --ebn0 2.5 --faults "
    "--stall 0.1",
    f"{COSIM} examples/unrolled-list4.toml --frames 100000 --ebn0 2 --faults --stall 0.1",
    f"{COSIM} examples/nr.toml --core loopback --frames 5000 --codes 5000 --ebn0 3 --faults "
    "--stall 0.1",
    f"{COSIM} examples/nr-scanner.toml --frames 1500 --codes 1000 --ebn0 3 --faults --stall 0.1",
    f"{COSIM} examples/slots.toml --frames 600 --codes 300 --faults --stall 0.1",
    "cargo test --lib -- --ignored every_program_fits",
    "cargo test --lib -- --ignored software_for_every_a",
    "bench/netlist.sh examples/default.toml",
    "bench/netlist.sh examples/throughput.toml",
    "bench/netlist.sh examples/adaptive.toml",
    *(
        f"POLARFLIP_SOAK_FIRST={first} POLARFLIP_SOAK_CONFIGS=25 cargo test --test it -- "
        "--ignored soak"
        for first in range(0, 200, 25)
    ),
    "POLARFLIP_FUZZ_ROUNDS=2000000 cargo test --lib mutated_files",
]


def run(check: str) -> None:
    print("$", check, flush=True)
    if status := subprocess.run(check, shell=True, cwd=ROOT, check=False).returncode:
        raise SystemExit(f"the check ended with status {status}")


if __name__ == "__main__":
    for check in CHECKS:
        once(check, partial(run, check))
    print(f"all {len(CHECKS)} checks have passed")
