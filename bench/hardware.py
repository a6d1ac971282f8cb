"""Remakes rows of the table in docs/performance.md: cycles from Verilator, the rest from nextpnr.

Syntheses are cached, so a second run costs only what has changed.
"""

import argparse
from dataclasses import dataclass

from common import polarflip, read_table, write_table

PAGE, TABLE = "performance.md", "hardware"
HEADER = (
    "Row|Core|First pass|Mean if retried|Worst|Cycles a frame|At dB|Fmax, MHz|Seeds"
    "|First pass, µs|Payload, Mb/s|LUTs|FFs|RAMs"
)


@dataclass(frozen=True)
class Row:
    core: str
    config: str
    ebn0_db: float = 3.0
    frames: int = 3000
    target: str = "ecp5-85f"
    only_in_cosim: str = ""


THROUGHPUT = "examples/throughput.toml"
UNROLLED = "hardware.architecture=unrolled decoder.vote_depth=2"
ROWS = {
    "default": Row("(128,64+8), L=4", ""),
    "bit": Row('the same, `nodes = "bit"`', "decoder.nodes=bit"),
    "plain": Row("the same, no retry", "decoder.retry=none"),
    "guided": Row("the same, guided", "decoder.retry=guided"),
    "list2": Row("(128,64+8), L=2", "decoder.list=2"),
    "list8": Row("(128,64+8), L=8", "examples/paper-128-list8.toml"),
    "plain8": Row("(128,64+8), L=8, no retry", "examples/paper-128-list8.toml decoder.retry=none"),
    "n256": Row("(256,128+8), L=4", "examples/paper-256.toml", 2.5, 2000),
    "throughput": Row("throughput.toml: multiplexed, L=4, 25F", THROUGHPUT, 3.0, 20000, "ecp5-25f"),
    "throughput-guided": Row(
        "the same, guided", f"{THROUGHPUT} decoder.retry=guided", 3.0, 20000, "ecp5-25f"
    ),
    "throughput8": Row("the same, L=8, votes", f"{THROUGHPUT} decoder.list=8", target="ecp5-25f"),
    "throughput16": Row(
        "the same, L=16, 45F",
        f"{THROUGHPUT} decoder.list=16",
        frames=1000,
        target="ecp5-45f",
    ),
    "long": Row(
        "long.toml: multiplexed, (1024,200+11), L=8, 45F",
        "examples/long.toml",
        2.0,
        2000,
        "ecp5-45f",
    ),
    "small": Row("small.toml, iCE40 HX8K", "examples/small.toml", target="ice40-hx8k"),
    "nr": Row(
        "nr.toml: L=8, guided, 45F, on UCI (216,64+11)", "examples/nr.toml", 2.0, 1000, "ecp5-45f"
    ),
    "slots": Row(
        "slots.toml, on the same code",
        "examples/slots.toml",
        2.0,
        300,
        only_in_cosim="hardware.preload=[]",
    ),
    "unrolled": Row("unrolled.toml: L=2, interval 1", "examples/unrolled.toml", 3.5, 5000),
    "unrolled4": Row("unrolled-list4.toml: L=4", "examples/unrolled-list4.toml", 3.5, 5000),
    "xc7-list4": Row("unrolled, L=4, interval 1, 7-series", UNROLLED, 3.5, 3000, "xc7"),
    "xc7-list8": Row("the same, L=8", f"{UNROLLED} decoder.list=8", 3.5, 3000, "xc7"),
}


def measure(name: str, seeds: str) -> list[str]:
    row = ROWS[name]
    core = polarflip("generate", row.config, f"--out=build/bench/{name}")
    simulated = f"{row.config} {row.only_in_cosim}"
    cycles = polarflip("cosim", simulated, f"--frames={row.frames}", f"--ebn0={row.ebn0_db}")
    placement = f"--seed={seeds}" if seeds and row.target != "xc7" else "--no-route"
    area = polarflip("synth", row.config, f"--target={row.target}", placement, may_fail=True)
    fmax, retried = area["fmax_mhz"], cycles["mean_retried_cycles"]
    routed = ["does not fit" if area["shortages"] else "not routed", "", "", ""]
    if fmax:
        routed = [
            f"{fmax:.1f}",
            str(len(area["fmax_by_seed"])),
            f"{cycles['first_pass_cycles'] / fmax:.2f}",
            f"{core['k'] * fmax / cycles['cycles_per_frame']:,.1f}",
        ]
    return [
        name,
        row.core,
        str(cycles["first_pass_cycles"]),
        f"{retried:.0f}" if retried else "",
        str(cycles["worst_case_bound"]),
        f"{cycles['cycles_per_frame']:.2f}",
        str(row.ebn0_db),
        *routed,
        *(f"{area[resource]:,}" for resource in ("lut", "ff", "bram")),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)} [all]")
    parser.add_argument("--seeds", default="1,2,3", help="placement seeds; empty to pack only")
    options = parser.parse_args()
    for name in options.rows or ROWS:
        cells = measure(name, options.seeds)
        table = {row[0]: row for row in read_table(PAGE, TABLE)} | {name: cells}
        write_table(PAGE, TABLE, HEADER, [table[known] for known in ROWS if known in table])


if __name__ == "__main__":
    main()
