"""Remakes what docs/choosing.md shows of the routed cores in the table of docs/performance.md."""

from functools import partial

import matplotlib.pyplot as plt
from common import ROOT, Json, once, polarflip, rate, read_table, simulate, write_table
from hardware import HEADER, PAGE, ROWS, TABLE

SEED = "--seed=2"
# The rows of each architecture for (128,64+8) on an ECP5. Each has a label, and the offset of that
# label from its point.
SERIES = {
    "folded": {
        "list2": ("L=2", (8, -4)),
        "default": ("L=4", (8, 0)),
        "guided": ("L=4, guided", (8, -4)),
        "list8": ("L=8", (-12, 8)),
    },
    "multiplexed": {
        "throughput": ("L=4", (8, 0)),
        "throughput-guided": ("L=4, guided", (-30, 8)),
        "throughput8": ("L=8", (8, -8)),
        "throughput16": ("L=16", (8, -8)),
        "serial16": ("L=16, serial sorter", (8, 0)),
        "adaptive": ("L=2, then 32", (8, -8)),
    },
    "unrolled": {"unrolled": ("L=2", (-20, -26)), "unrolled4": ("L=4", (-24, 8))},
}
# For each row, the Eb/N0 values of its throughput curve, and the frames at the row's own Eb/N0.
SWEEPS: dict[str, tuple[list[float], int]] = {
    "adaptive": ([-2, 0, 1, 1.5, 2, 2.5, 3, 3.5, 4], 100_000),
    "long": ([-2, -1, 0, 0.5, 1, 1.25, 1.5, 1.75, 2, 2.5], 20_000),
    "throughput": ([-2, 0, 1, 2, 3, 4], 10_000),
}
ROUTED = {row[0]: dict(zip(HEADER.split("|"), row, strict=True)) for row in read_table(PAGE, TABLE)}


def figure(name: str, column: str) -> float:
    return float(ROUTED[name][column].replace(",", ""))


def curve(name: str, options: str) -> Json:
    counts = "core-noise" if "--noise-only" in options else f"core-{name}"
    return simulate(counts, ROWS[name].config, {name: "arithmetic=fixed"}, options)[name]


def needed_ebn0(name: str) -> float:
    """The Eb/N0 at which a row's decoder has a BLER of 1e-3."""
    options = f"{SEED} --ebn0=2.75:0.25:4.25 --errors=2000 --min-bler=1e-3"
    return float(curve(name, options)["crossing"]["db"])


def plot_choice() -> None:
    plot, axes = plt.subplots(figsize=(7.5, 5.5), layout="constrained")
    for (architecture, labels), marker in zip(SERIES.items(), "os^", strict=True):
        points = {name: (figure(name, "LUTs"), needed_ebn0(name)) for name in labels}
        luts, levels = zip(*points.values(), strict=True)
        axes.scatter(luts, levels, marker=marker, label=architecture)
        for name, (label, offset) in labels.items():
            text = f"{label}\n{figure(name, 'Payload, Mb/s'):,.0f} Mb/s"
            axes.annotate(text, points[name], offset, textcoords="offset points", fontsize=8)
    axes.set(xscale="log", xlabel="LUT4", ylabel="Eb/N0 for a BLER of 1e-3, dB")
    axes.set_xticks([5000, 10000, 20000, 40000], labels=["5k", "10k", "20k", "40k"])
    axes.tick_params(which="minor", labelbottom=False)
    axes.margins(0.08)
    axes.set_title("(128,64+8), routed on an ECP5 of speed 8. Lower and further left is better.")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper center")
    plot.savefig(ROOT / "docs/figures/cores.png", dpi=110)


def cycles_per_frame(name: str, ebn0_db: float) -> float:
    _, most_frames = SWEEPS[name]
    # Where retries are frequent, each frame takes longer and fewer frames give the same accuracy.
    frames = max(most_frames // 50, int(most_frames * 4 ** min(0, ebn0_db - ROWS[name].ebn0_db)))
    report = polarflip("cosim", ROWS[name].config, f"--frames={frames}", f"--ebn0={ebn0_db}")
    return float(report["cycles_per_frame"])


def plot_throughput() -> None:
    plot, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    rows = []
    for name, (levels, _) in SWEEPS.items():
        cycles = {
            level: once(f"{name} at {level}", partial(cycles_per_frame, name, level))
            for level in levels
        }
        bits_by_mhz = polarflip("describe", ROWS[name].config)["k"] * figure(name, "Fmax, MHz")
        rates = [bits_by_mhz / own for own in cycles.values()]
        axes.plot(levels, rates, marker="o", label=f"{name}.toml")
        rows.append([f"{name}.toml", *(f"{cycles[level]:,.0f}" for level in (-2, 0, 1, 2))])
    axes.set(yscale="log", xlabel="Eb/N0, dB", ylabel="Payload, Mb/s")
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    plot.savefig(ROOT / "docs/figures/throughput.png", dpi=110)
    write_table("choosing.md", "load", "Cycles a frame|-2 dB|0 dB|1 dB|2 dB", rows)


def costs_of_the_larger_list() -> None:
    rows = []
    for name, label in [
        ("throughput", "L=4, voting retry"),
        ("serial16", "L=16, voting retry, serial sorter"),
        ("adaptive", "L=2, then 32"),
    ]:
        counted = f"{SEED} --ebn0=3 --errors=1e9"
        point = curve(name, f"{counted} --max-frames=2e6")["points"][0]
        noise = curve(name, f"{counted} --max-frames=1e5 --noise-only")["points"][0]
        shares = [rate(own["undetected"] / own["frames"]) for own in (point, noise)]
        latencies = [ROUTED[name][column] for column in ("First pass", "Worst")]
        rows.append([label, rate(point["bler"]), *shares, *latencies])
    header = "Multiplexed core|BLER at 3 dB|Undetected there|False alarms on noise|First pass|Worst"
    write_table("choosing.md", "costs", header, rows)


if __name__ == "__main__":
    plot_choice()
    plot_throughput()
    costs_of_the_larger_list()
