"""Times `polarflip design` from an empty cache, and measures each chosen core again."""

import os
import tempfile
import time
from functools import partial

from common import once, polarflip, rate, write_table

TUTORIAL_KEYS = (
    "name=command_decoder fixed.level=auto hardware.llrs_per_beat=2 hardware.bits_per_beat=24 "
    "hardware.clock_mhz=60"
)
# Each search has its options, the keys that it fixes, and its targets for Eb/N0 and for minutes.
SEARCHES: list[tuple[str, str, float | None, float | None]] = [
    ("--k 64 --e 128 --bler 1e-3 --max-luts 7000 --min-mbps 2", "", 3.0, None),
    ("--k 200 --e 600 --bler 1e-4 --max-luts 6000 --min-mbps 1", "", None, 20),
    (
        "--k 24 --e 64 --bler 1e-3 --ebn0 5.5 --max-false-alarms 1e-3 --max-latency-us 40",
        TUTORIAL_KEYS,
        None,
        5,
    ),
]
TARGET = "--target=ecp5-25f"


def search(options: str, keys: str, most_db: float | None, most_minutes: float | None) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        config, started = f"{folder}/link.toml", time.perf_counter()
        os.environ["POLARFLIP_CACHE"] = f"{folder}/search"
        report = polarflip("design", keys, *options.split(), TARGET, f"--out={config}")
        minutes = (time.perf_counter() - started) / 60
        chosen, asked = report["chosen"], report["requirement"]

        os.environ["POLARFLIP_CACHE"] = f"{folder}/afresh"
        level = f"--ebn0={chosen['ebn0_db']}"
        counts = ["--seed=77", "--errors=500", "--max-frames=1e8"]
        point = polarflip("simulate", config, level, *counts)["points"][0]
        cycles = polarflip("cosim", config, level, "--seed=77", "--frames=1000")
        route = polarflip("synth", config, TARGET, "--seed=2")
        clock_mhz = polarflip("generate", config, f"--out={folder}/core")["hardware"]["clock_mhz"]
    mbps = asked["k"] * clock_mhz / cycles["cycles_per_frame"]
    latency_us = cycles["worst_case_bound"] / clock_mhz
    for name, figure, limit in [
        ("BLER", point["bler"], asked["bler"]),
        ("Eb/N0", chosen["ebn0_db"], most_db or asked["ebn0_db"]),
        ("LUTs", route["lut"], asked["max_luts"]),
        ("clock", clock_mhz, route["fmax_mhz"]),
        ("needed Mb/s", asked["min_mbps"] or 0, mbps),
        ("latency", latency_us, asked["max_latency_us"]),
        ("minutes", minutes, most_minutes),
    ]:
        if limit is not None and figure > limit:
            raise SystemExit(f"{options}: the {name} of {figure} is above {limit}")
    return [
        f"`{options}`" + (", and the tutorial's keys" if keys else ""),
        f"{minutes:.1f}",
        chosen["summary"],
        f"{chosen['ebn0_db']:.2f}",
        f"{report['bound_db']:.2f}",
        rate(point["bler"]),
        f"{route['lut']:,}",
        f"{route['fmax_mhz']:.1f}",
        f"{mbps:.2f} Mb/s and {latency_us:.1f} µs at {clock_mhz:.0f} MHz",
    ]


if __name__ == "__main__":
    write_table(
        "design.md",
        "searches",
        "Requirement|Minutes|Chosen core|Eb/N0|Normal approximation|BLER|LUTs|Fmax, MHz"
        "|At the config's clock",
        [once(f"design {row}", partial(search, *row)) for row in SEARCHES],
    )
