"""Remakes the figures of the NR core in docs/nr.md: its level, its quality, and its speed."""

import argparse
import random
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from common import RESULTS, ROOT, Json, gain, once, polarflip, read_table, simulate, write_table
from numpy.typing import NDArray

PAGE, CORE, SLOTS = "nr.md", "examples/nr.toml", "examples/slots.toml"
# The level was chosen with seed 1, so the figures come from another.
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
NAMES = {"uci": "Uplink", "dci": "Downlink", "pbch": "Broadcast"}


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
        lost = losses("levels", f"{CORE} code.nr={link} code.k={a} code.e={e}", decoders, sweep)
        cells = [", ".join(lost[label]) for label in decoders]
        rows.append([f"{NAMES[link]} ({a}, {e})", *cells, scale])
    header = (
        "Code (A, E)|Auto, mean 8|Auto, mean 20|Auto, mean 48|Slots, scale 3|Slots, suited scale"
    )
    write_table(PAGE, "levels", f"{header}|That scale", rows)


def qualities(config: str, e: int, mean: float, frames: int) -> NDArray[np.int64]:
    """Of each block, or -1 if it is lost anyway. `mean` is that of its LLRs, or 0 for noise."""
    generator = np.random.default_rng(2)
    k = polarflip("describe", config)["k"]
    RESULTS.mkdir(parents=True, exist_ok=True)
    payloads = generator.integers(0, 2, (frames, k), dtype=np.uint8)
    np.save(RESULTS / "payloads.npy", payloads)
    coded = polarflip("encode", config, f"--input={RESULTS}/payloads.npy")["frames"]
    signs = 1 - 2 * np.array([list(frame["coded"]) for frame in coded], dtype=np.int8)
    noise = generator.standard_normal((frames, e), dtype=np.float32)
    np.save(RESULTS / "llrs.npy", signs * (mean + np.sqrt(2 * mean) * noise) if mean else noise)
    decoded = polarflip("decode", config, f"--input={RESULTS}/llrs.npy")["frames"]

    def quality(frame: Json, sent: NDArray[np.uint8]) -> int:
        is_right = not mean or frame["payload"] == "".join(map(str, sent))
        return int(frame["quality"]) if frame["crc_ok"] and is_right else -1

    return np.array([quality(*pair) for pair in zip(decoded, payloads, strict=True)])


def passing(config: str, e: int, mean: float, frames: int) -> NDArray[np.float64]:
    """For each threshold from 0 to 255, the share of blocks that are accepted."""

    def shares() -> list[float]:
        found = qualities(config, e, mean, frames)
        return [float(np.mean(found >= threshold)) for threshold in range(256)]

    return np.array(once(f"passing {config} {mean} {frames}", shares))


def thresholds() -> None:
    figure, axes = plt.subplots(figsize=(7, 4.5), layout="constrained")
    rows = []
    for name, a, e, first_db in [("CRC6", 16, 108, 2.0), ("CRC11", 32, 108, 2.0)]:
        config, label = f"{CORE} code.k={a} code.e={e}", f"{name}, uplink ({a}, {e})"
        alarms = passing(config, e, 0, 100_000)
        levels_db = first_db + np.arange(5) / 2
        means = 4 * a / e * 10 ** (levels_db / 10)
        lost = np.array([1 - passing(config, e, mean, 30_000) for mean in means])
        axes.loglog(alarms, lost[2], label=f"{label}, Eb/N0 {levels_db[2]} dB")

        crossings = [np.interp(2, -np.log10(np.maximum(row, 1e-9)), levels_db) for row in lost.T]
        cells = []
        for most in (1e-2, 1e-3):
            threshold = int(np.argmax(alarms <= most))
            cells += [threshold, f"{crossings[threshold] - crossings[0]:.2f}"]
        rows.append([label, f"{alarms[0]:.1%}", *cells])
    axes.set(xlabel="False alarms, of frames of noise", ylabel="Lost blocks", xlim=(1e-4, 1))
    axes.set(ylim=(1e-3, 1), title="As the threshold on quality moves: L=8, guided")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(ROOT / "docs/figures/quality.png", dpi=110)
    header = "Code (A, E)|False alarms without|Threshold for 1%|Costs, dB|For 0.1%|Costs, dB"
    write_table(PAGE, "thresholds", header, rows)


def cycles(codes: list[str], ebn0_db: float) -> int:
    options = [f"--frames={len(codes)}", f"--ebn0={ebn0_db}", *(f"--code={code}" for code in codes)]
    report = once(f"NR stream {options}", partial(polarflip, "cosim", CORE, *options))
    return int(report["total_cycles"])


def speed() -> None:
    fmax = float({row[0]: row for row in read_table("performance.md", "hardware")}["nr"][7])
    counts = {108: 6, 216: 6, 432: 4, 864: 1, 1728: 1}
    candidates = [
        f"nr=dci,k={a},e={e}" for e, n in counts.items() for a in (40, 60) for _ in range(n)
    ]
    codes = [f"nr=dci,k={a},e={e}" for a in (30, 50, 70) for e in (108, 216, 432)]
    codes += [f"nr=uci,k={a},e={e}" for a, e in [(16, 54), (32, 108), (64, 216), (100, 300)]]
    codes += ["nr=uci,k=200,e=600", "nr=uci,k=400,e=1200", "nr=pbch"]
    mixed = random.Random(1).sample(codes, len(codes)) * 16
    streams = [
        ("Blind decoding of noise, by rising E", candidates, -100),
        ("The same, by falling E", candidates[::-1], -100),
        ("16 blocks each of 16 codes at 6 dB, sorted by code", sorted(mixed), 6),
        ("The same, each with another code than the last 15", mixed, 6),
    ]
    counted = [(name, cycles(stream, ebn0_db)) for name, stream, ebn0_db in streams]
    rows = [[name, f"{count:,}", f"{count / fmax:,.0f}"] for name, count in counted]
    write_table(PAGE, "speed", "Stream|Cycles|µs", rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (levels, thresholds, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)} [all]")
    for chosen in parser.parse_args().parts or parts:
        parts[chosen]()
