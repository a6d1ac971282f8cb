"""Times the simulator, batches and the generator, for docs/performance.md, on an idle machine."""

import os
import subprocess
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from common import BINARY, RESULTS, arguments, once, write_table

import polarflip

PAGE = "performance.md"
LONG = "code.n=1024 code.k=512 code.crc=nr11 decoder.list=8"


class Case(NamedTuple):
    name: str
    config: str
    ebn0_db: float
    frames: int


CASES = [
    Case("(128,64+8), L=4", "", 3.0, 4_000_000),
    Case("(128,64+8), L=8", "decoder.list=8", 3.0, 1_600_000),
    Case("(1024,512+11), L=8", LONG, 2.0, 200_000),
]


def run(command: str, config: str, options: str) -> float:
    """Returns the command's peak memory in MB, which GNU time measures."""
    line = ["time", "--format=%M", BINARY, command, *arguments(config), *options.split()]
    done = subprocess.run(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(done.stderr.split()[-1]) / 1024


def best_seconds(*jobs: Callable[[], object]) -> list[float]:
    """The jobs take turns, so that a slow spell of the machine meets them all."""

    def seconds(job: Callable[[], object]) -> float:
        started = time.perf_counter()
        job()
        return time.perf_counter() - started

    rounds = [[seconds(job) for job in jobs] for _ in range(5)]
    return [min(own) for own in zip(*rounds, strict=True)]


def simulation(case: Case, options: str) -> Callable[[], object]:
    limits = f"--ebn0={case.ebn0_db} --max-frames={case.frames} --errors=1e18"
    return partial(run, "simulate", case.config, f"{limits} {options}")


def simulator_row(case: Case) -> list[object]:
    one, two, avx2, portable = best_seconds(
        simulation(case, "--threads=1"),
        simulation(case, "--threads=2"),
        simulation(case, "--threads=1 --no-avx512"),
        simulation(case, "--threads=1 --portable"),
    )
    rates = [f"{case.frames / seconds:,.0f}" for seconds in (one, avx2, portable)]
    return [case.name, case.ebn0_db, *rates, f"{one / two:.2f}"]


def batch_row(case: Case) -> list[object]:
    settings = (setting.split("=") for setting in case.config.split())
    overrides = {key: int(value) if value.isdigit() else value for key, value in settings}
    config, blocks = polarflip.Config(overrides=overrides), case.frames // 8
    rng, variance = np.random.default_rng(1), 0.5 / config.code.rate / 10 ** (case.ebn0_db / 10)
    sent = 1.0 - 2.0 * config.encode(rng.integers(0, 2, (blocks, config.code.k)))
    doubles = 2 * rng.normal(sent, variance**0.5) / variance
    singles, path = doubles.astype(np.float32), RESULTS / "llrs.npy"
    np.save(path, singles)

    decode_file = partial(run, "decode", case.config, f"--input={path}")
    simulator, *decoding = best_seconds(
        simulation(case, "--threads=1"),
        partial(config.decode, doubles),
        partial(config.decode, singles),
        decode_file,
    )
    double, single, command = (blocks / seconds for seconds in decoding)
    share, megabytes = double / (case.frames / simulator), decode_file()
    os.remove(path)
    python = f"{double:,.0f}", f"{share:.2f}", f"{single:,.0f}"
    return [case.name, *python, f"{command:,.0f}", f"{megabytes:.0f}"]


def generator_row(case: Case) -> list[object]:
    generate = partial(run, "generate", case.config, f"--out={RESULTS}/generated")
    return [case.name, f"{best_seconds(generate)[0]:.1f}", f"{generate():.0f}"]


def rows(row: Callable[[Case], list[object]], cases: list[Case]) -> list[list[object]]:
    return [once(f"{row.__name__} {case}", partial(row, case)) for case in cases]


def main() -> None:
    write_table(PAGE, "generator", "Core|Seconds|Peak memory, MB", rows(generator_row, CASES[2:]))

    header = "Decoder|Eb/N0|Frames/s, one thread|With AVX2|Portable|Two threads over one"
    write_table(PAGE, "simulator", header, rows(simulator_row, CASES))

    header = "Decoder|Python, `float64`, frames/s|Over the simulator|`float32`"
    header += "|`decode`, frames/s|Its peak memory, MB"
    write_table(PAGE, "batches", header, rows(batch_row, CASES))


if __name__ == "__main__":
    main()
