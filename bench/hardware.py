"""Remakes the hardware tables of docs/performance.md, with Verilator and `polarflip synth`."""

import argparse
import os
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from functools import partial

from common import Json, once, polarflip, read_table, write_table

PAGE, TABLE = "performance.md", "hardware"
HEADER = (
    "Row|Core|First pass|Mean if retried|Worst|Cycles a frame|At dB|Fmax, MHz|Seeds"
    "|First pass, µs|Payload, Mb/s|LUTs|FFs|RAMs"
)
SERIES_7_HEADER = "Row|LUTs|FFs|RAMs"
# A larger design takes from ten minutes to an hour for each seed.
ONE_SEED_ABOVE_LUTS = 12_000


@dataclass(frozen=True)
class Row:
    core: str
    config: str
    ebn0_db: float = 3.0
    frames: int = 3000
    target: str = "ecp5-85f"
    only_in_cosim: str = ""
    # The router reroutes the nets that miss this clock.
    goal_mhz: int | None = None
    is_encoder: bool = False

    def synth(self, *options: str, keys: str = "") -> Json:
        core = ["--encoder"] if self.is_encoder else []
        return polarflip("synth", f"{self.config} {keys}", *core, *options)


THROUGHPUT, NR = "examples/throughput.toml", "examples/nr.toml"
DEFAULT = Row("(128,64+8), L=4", "")
ROWS = {
    "default": DEFAULT,
    "default-90": replace(DEFAULT, core="(128,64+8), L=4, rerouted for 90 MHz", goal_mhz=90),
    "plain": Row("(128,64+8), L=4, no retry", "decoder.retry=none"),
    "guided": Row("(128,64+8), L=4, guided", "decoder.retry=guided"),
    "list2": Row("(128,64+8), L=2", "decoder.list=2"),
    "list8": Row("(128,64+8), L=8", "examples/paper-128-list8.toml"),
    "plain8": Row("(128,64+8), L=8, no retry", "examples/paper-128-list8.toml decoder.retry=none"),
    "n256": Row("(256,128+8), L=4", "examples/paper-256.toml", 2.5, 2000),
    "throughput": Row("throughput.toml: multiplexed, L=4, 25F", THROUGHPUT, 3.0, 20000, "ecp5-25f"),
    "throughput-guided": Row(
        "throughput.toml, guided, 25F", f"{THROUGHPUT} decoder.retry=guided", 3.0, 20000, "ecp5-25f"
    ),
    "throughput8": Row(
        "throughput.toml, L=8, 25F", f"{THROUGHPUT} decoder.list=8", target="ecp5-25f"
    ),
    "throughput16": Row(
        "throughput.toml, L=16, 45F",
        f"{THROUGHPUT} decoder.list=16",
        frames=1000,
        target="ecp5-45f",
    ),
    "serial16": Row(
        "throughput.toml, L=16, serial sorter, 8 lanes, 25F",
        f"{THROUGHPUT} decoder.list=16 hardware.sorter=serial hardware.lanes=8 "
        "decoder.node_size=16",
        target="ecp5-25f",
    ),
    "adaptive": Row(
        "adaptive.toml: multiplexed, L=2 and then 32, 25F",
        "examples/adaptive.toml",
        frames=200_000,
        target="ecp5-25f",
    ),
    "adaptive-auto": Row(
        "adaptive.toml with automatic gain control, 25F",
        "examples/adaptive.toml fixed.level=auto",
        frames=50_000,
        target="ecp5-25f",
    ),
    "long": Row(
        "long.toml: (1024,200+11), L=2 and then 32, 45F",
        "examples/long.toml",
        1.5,
        40_000,
        "ecp5-45f",
    ),
    "longer": Row(
        "longer.toml: (2048,1000+16), L=2 and then 16, 45F",
        "examples/longer.toml",
        2.0,
        2000,
        "ecp5-45f",
    ),
    "compact": Row(
        "compact.toml: (1024,200+11), L=8, no retry, serial sorter, 25F",
        "examples/compact.toml",
        1.5,
        200,
        "ecp5-25f",
    ),
    "serial-encoder": Row(
        "the serial encoder for (1024,512+11), 25F",
        "code.n=1024 code.k=512 code.crc=nr11 hardware.encoder=serial "
        "hardware.architecture=multiplexed",
        frames=200,
        target="ecp5-25f",
        is_encoder=True,
    ),
    "small": Row("small.toml, iCE40 HX8K", "examples/small.toml", target="ice40-hx8k"),
    "nr": Row("nr.toml: L=2 and then 32, 45F, on uplink A=64, E=216", NR, 2.5, 10_000, "ecp5-45f"),
    "nr-scanner": Row(
        "nr-scanner.toml: L=8, 25F, on downlink A=40, E=216",
        "examples/nr-scanner.toml",
        frames=200,
        target="ecp5-25f",
    ),
    "nr-encoder": Row(
        "the encoder of nr.toml, 25F, on uplink A=64, E=216",
        NR,
        frames=200,
        target="ecp5-25f",
        is_encoder=True,
    ),
    "slots": Row(
        "slots.toml, on uplink A=64, E=216",
        "examples/slots.toml",
        2.0,
        300,
        only_in_cosim="hardware.preload=[]",
    ),
    "unrolled": Row("unrolled.toml: L=2, interval 1", "examples/unrolled.toml", 3.5, 5000),
    "unrolled4": Row(
        "unrolled-list4.toml: L=4, interval 4", "examples/unrolled-list4.toml", 3.0, 5000
    ),
}
SERIES_7 = [
    "default",
    "guided",
    "list8",
    "throughput",
    "adaptive",
    "long",
    "compact",
    "nr",
    "nr-scanner",
    "nr-encoder",
    "unrolled",
    "unrolled4",
]


def resources(report: Json) -> list[str]:
    return [f"{report[resource]:,}" for resource in ("lut", "ff", "bram")]


def route(name: str, seeds: str) -> Json:
    row = ROWS[name]
    keys, options = "", [f"--target={row.target}"]
    if row.synth(*options, "--quick")["lut"] > ONE_SEED_ABOVE_LUTS:
        seeds = seeds.split(",")[0]
    if row.goal_mhz:
        keys = f"hardware.clock_mhz={row.goal_mhz}"
        options.append("--nextpnr=--tmg-ripup")
    return row.synth(*options, f"--seed={seeds}", keys=keys)


def routed_row(name: str, seeds: str) -> list[str]:
    row = ROWS[name]
    payload_bits = polarflip("describe", row.config)["k"]
    simulated = f"{row.config} {row.only_in_cosim}"
    source = "--core=encoder" if row.is_encoder else f"--ebn0={row.ebn0_db}"
    cycles = polarflip("cosim", simulated, f"--frames={row.frames}", source)
    report = route(name, seeds)
    fmax, retried = report["fmax_mhz"], cycles["mean_retried_cycles"]
    return [
        name,
        row.core,
        str(cycles["first_pass_cycles"]),
        f"{retried:.0f}" if retried else "",
        str(cycles["worst_case_bound"]),
        f"{cycles['cycles_per_frame']:.2f}",
        "" if row.is_encoder else str(row.ebn0_db),
        f"{fmax:.1f}",
        str(len(report["fmax_by_seed"])),
        f"{cycles['first_pass_cycles'] / fmax:.2f}",
        f"{payload_bits * fmax / cycles['cycles_per_frame']:,.1f}",
        *resources(report),
    ]


def series_7_row(name: str) -> list[str]:
    return [name, *resources(ROWS[name].synth("--target=xc7", "--quick"))]


def put_row(table: str, header: str, cells: list[str]) -> None:
    rows = {row[0]: row for row in read_table(PAGE, table)} | {cells[0]: cells}
    write_table(PAGE, table, header, [rows[name] for name in ROWS if name in rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)} [all]")
    parser.add_argument("--seeds", default="1,2,3", help="placement seeds")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="rows at a time")
    options = parser.parse_args()
    names = options.rows or list(ROWS)
    if unknown := set(names) - set(ROWS):
        parser.error(f"no row is called {', '.join(sorted(unknown))}")

    with ThreadPoolExecutor(options.jobs) as pool:
        tables = {}
        for name in names:
            step, measure = (
                f"{ROWS[name]} {options.seeds}",
                partial(routed_row, name, options.seeds),
            )
            tables[pool.submit(once, step, measure)] = TABLE, HEADER
        for name in filter(SERIES_7.__contains__, names):
            step, count = f"{ROWS[name]} xc7", partial(series_7_row, name)
            tables[pool.submit(once, step, count)] = "series-7", SERIES_7_HEADER
        try:
            for done in as_completed(tables):
                put_row(*tables[done], done.result())
        finally:
            pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    main()
