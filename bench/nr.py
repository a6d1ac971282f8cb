"""Remakes the figures of the NR cores in docs/nr.md for the input's gain and the speed."""

import argparse
import random
from functools import partial

import numpy as np
from common import Json, gain, once, polarflip, read_table, simulate, write_table

PAGE, CORE, SLOTS = "nr.md", "examples/nr.toml", "examples/slots.toml"
# The gain control's constants were chosen with seed 1, so the figures come from another.
SEED = "--seed=2"
# Each code's link, A and E, and Eb/N0 values from a BLER above 1e-2. A curve ends below 1e-3.
GRID = [
    ("uci", 12, 8192, "2.5:0.5:6"),
    ("uci", 20, 8192, "2.5:0.5:6"),
    ("uci", 64, 216, "1.75:0.5:5"),
    ("uci", 400, 1000, "1.4:0.3:4"),
    ("uci", 1000, 1087, "6.5:0.3:9"),
    ("uci", 1706, 16384, "3.55:0.25:6"),
    ("dci", 12, 1728, "5.25:0.6:9"),
    ("dci", 40, 108, "4:0.5:7"),
    ("dci", 80, 108, "5.75:0.5:9"),
    ("pbch", 32, 864, "3:0.55:6"),
]
NAMES = {"uci": "Uplink", "dci": "Downlink", "pbch": "Broadcast", "sci2": "Sidelink"}


def losses(name: str, config: str, decoders: dict[str, str], sweep: str) -> dict[str, list[str]]:
    """What each decoder loses against floating point, at BLERs of 1e-2 and 1e-3."""
    decoders = {"float": "arithmetic=float"} | decoders
    # The same frames for all, so that most of the sampling error is common to them.
    options = f"{SEED} --ebn0={sweep} --errors=1000 --max-frames=150000 --min-bler=1e-3"
    runs = [simulate(name, config, decoders, f"{options} --gain-at={at}") for at in (1e-2, 1e-3)]

    def loss(curves: dict[str, Json], label: str) -> str:
        crosses = curves[label]["crossing"]
        return gain(curves["float"], curves[label]).split()[0] if crosses else "off the sweep"

    return {label: [loss(curves, label) for curves in runs] for label in decoders}


def levels() -> None:
    means = {str(mean): f"level_offset={20 * np.log10(mean / 20):.2f}" for mean in (8, 20, 48)}
    rows = []
    for link, a, e, sweep in GRID:
        scale = polarflip("slot", SLOTS, f"--code=nr={link},k={a},e={e}")["scale"]
        decoders = means | {
            "one": "level=fixed,scale=3,metric_bits=8",
            "suited": f"level=fixed,scale={scale},metric_bits=8",
        }
        # Both cores have the decoder of slots.toml here, so that only their gains differ.
        config = f"{CORE} decoder.list=8 decoder.retry=guided code.nr={link} code.k={a} code.e={e}"
        lost = losses("levels", config, decoders, sweep)
        cells = [", ".join(lost[label]) for label in decoders]
        rows.append([f"{NAMES[link]}, A={a}, E={e}", *cells, scale])
    header = "Code|Auto, mean 8|Auto, mean 20|Auto, mean 48|Slots, scale 3|Slots, suited scale"
    write_table(PAGE, "levels", f"{header}|That scale", rows)


def stream(config: str, codes: list[str], *options: str) -> Json:
    """Cosimulates one block of each of these `codes`."""
    options += (f"--frames={len(codes)}", *(f"--code={code}" for code in codes))
    return once(f"NR stream {config} {options}", partial(polarflip, "cosim", config, *options))


def speed() -> None:
    counts = {108: 6, 216: 6, 432: 4, 864: 1, 1728: 1}
    candidates = [
        f"nr=dci,k={a},e={e}" for e, n in counts.items() for a in (40, 60) for _ in range(n)
    ]
    codes = [f"nr=dci,k={a},e={e}" for a in (30, 50, 70) for e in (108, 216, 432)]
    codes += [f"nr=uci,k={a},e={e}" for a, e in [(16, 54), (32, 108), (64, 216), (100, 300)]]
    codes += ["nr=uci,k=200,e=600", "nr=uci,k=400,e=1200", "nr=pbch"]
    mixed = random.Random(1).sample(codes, len(codes)) * 16
    noise, eight = "--ebn0=-100", "--retry-list=8"
    streams = [
        ("nr", "Blind decoding by rising E, with 8 paths", candidates, [noise, eight]),
        ("nr", "Blind decoding by falling E, with 8 paths", candidates[::-1], [noise, eight]),
        ("nr", "Blind decoding by rising E, with 32 paths", candidates, [noise]),
        ("nr", "16 blocks each of 16 codes at 6 dB, sorted by code", sorted(mixed), ["--ebn0=6"]),
        ("nr", "Those blocks, with another code for each", mixed, ["--ebn0=6"]),
        ("nr-scanner", "One broadcast block of noise", ["nr=pbch"], [noise]),
        ("nr-scanner", "Blind decoding by rising E", candidates, [noise]),
    ]
    fmax = {row[0]: float(row[7]) for row in read_table("performance.md", "hardware")}
    rows = []
    for core, name, blocks, options in streams:
        count = stream(f"examples/{core}.toml", blocks, *options)["total_cycles"]
        rows.append([f"{core}.toml", name, f"{count:,}", f"{count / fmax[core]:,.0f}"])
    write_table(PAGE, "speed", "Core|Stream|Cycles|µs", rows)


def encoder() -> None:
    blocks = [("uci", 12, 21), ("uci", 64, 216), ("dci", 40, 108), ("dci", 140, 864)]
    blocks += [("sci2", 35, 4096), ("uci", 1000, 1024), ("uci", 1706, 16384)]
    rows = []
    for link, a, e in blocks:
        code = f"nr={link},k={a},e={e}"
        neighbour = f"nr={link},k={a},e={e + (1 if e < 4096 else -1)}"
        cycles = [
            stream(CORE, codes, "--core=encoder")["cycles_per_frame"]
            for codes in ([code] * 61, [code, neighbour] * 30)
        ]
        rows.append([f"{NAMES[link]}, A={a}, E={e}", *(f"{own:,.0f}" for own in cycles)])
    write_table(PAGE, "encoder", "Code|Cycles a block|If each block changes E by one", rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (levels, speed, encoder)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)} [all]")
    for chosen in parser.parse_args().parts or parts:
        parts[chosen]()
