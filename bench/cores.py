"""Plots throughput against LUTs for docs/choosing.md, from the table in docs/performance.md."""

import matplotlib.pyplot as plt
from common import ROOT, read_table
from hardware import HEADER, PAGE, TABLE

# The rows of each architecture for (128,64+8) on an ECP5, each with its label.
SERIES = {
    "folded": {
        "list2": "L=2",
        "default": "L=4",
        "guided": "L=4, guided",
        "list8": "L=8",
    },
    "multiplexed": {
        "throughput": "L=4",
        "throughput-guided": "L=4, guided",
        "throughput8": "L=8",
        "throughput16": "L=16",
    },
    "unrolled": {"unrolled": "L=2", "unrolled4": "L=4"},
}
LUTS, RATE = map(HEADER.split("|").index, ["LUTs", "Payload, Mb/s"])


def number(cell: str) -> float:
    return float(cell.replace(",", ""))


def main() -> None:
    routed = {row[0]: row for row in read_table(PAGE, TABLE)}
    figure, axes = plt.subplots(figsize=(7, 4.5), layout="constrained")
    for (architecture, labels), marker in zip(SERIES.items(), "os^", strict=True):
        names = [name for name in labels if name in routed]
        luts, rates = ([number(routed[name][column]) for name in names] for column in (LUTS, RATE))
        axes.scatter(luts, rates, marker=marker, label=architecture)
        for name, point in zip(names, zip(luts, rates, strict=True), strict=True):
            offset = (6, 4) if "guided" in name else (-12, -14)
            axes.annotate(labels[name], point, xytext=offset, textcoords="offset points")
    axes.set(xscale="log", yscale="log", xlabel="LUT4", ylabel="Payload, Mb/s")
    axes.set_xticks([5000, 10000, 20000, 40000, 80000], labels=["5k", "10k", "20k", "40k", "80k"])
    axes.tick_params(which="minor", labelbottom=False)
    axes.margins(y=0.1)
    axes.set_title("(128,64+8), routed on ECP5 speed 8, with retries")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(ROOT / "docs/figures/architectures.png", dpi=110)


if __name__ == "__main__":
    main()
