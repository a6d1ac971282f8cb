"""Remakes the docs' tables of fixed-point error rates."""

import re
import tempfile
from pathlib import Path

from common import (
    gain,
    plot_option,
    polarflip,
    publish_plot,
    rate,
    read_table,
    simulate,
    write_table,
)

# The settings were chosen with seed 1, so the figures come from another.
SEED = "--seed=2"
RETRIES = {"CA-SCL": "ca-scl", "Voting": "ll-scl-flip", "Guided": "guided"}


def choice() -> None:
    decoders = {
        "CA-SCL, L=4": ("ca-scl", "plain"),
        "Voting, L=4": ("ll-scl-flip", "default"),
        "Guided, L=4": ("guided", "guided"),
        "CA-SCL, L=8": ("ca-scl,list=8", "plain8"),
    }
    options = f"{SEED} --ebn0=2:0.25:4 --errors=2000 --max-frames=1e7 {plot_option('choosing')}"
    curves = simulate("choice", "", {label: spec for label, (spec, _) in decoders.items()}, options)
    publish_plot("choosing")
    hardware = {row[0]: row for row in read_table("performance.md", "hardware")}
    rows = []
    for label, (_, name) in decoders.items():
        first, retried, worst = hardware[name][2:5]
        point = next(point for point in curves[label]["points"] if point["ebn0_db"] == 3)
        share = point["retries"] / point["frames"]
        mean = int(first) + share * (int(retried or first) - int(first))
        gained = gain(curves[label], curves["CA-SCL, L=4"]) if name != "plain" else ""
        rows.append([label, gained, hardware[name][-3], f"{mean:.1f}", worst])
    header = "Decoder|Gain at BLER 1e-3, dB|LUTs|Mean latency at 3 dB|Worst latency"
    write_table("choosing.md", "choice", header, rows)


def retries() -> None:
    rows = []
    for name, config, size, ebn0_db in [
        ("(128,64+8)", "", 4, 3.0),
        ("(128,64+8)", "", 4, 3.5),
        ("(128,64+8)", "", 8, 3.0),
        ("(256,128+8)", "examples/paper-256.toml", 4, 2.5),
        ("(512,256+11)", "code.n=512 code.k=256 code.crc=nr11", 4, 2.0),
    ]:
        decoders = RETRIES | {"Guided, 4 attempts": "guided,attempts=4"}
        decoders["CA-SCL, 2L"] = f"ca-scl,list={2 * size}"
        options = f"{SEED} --ebn0={ebn0_db} --errors=4000 --max-frames=3e7"
        curves = simulate("retries", f"{config} decoder.list={size}", decoders, options)
        rows.append([name, size, ebn0_db, *(rate(c["points"][0]["bler"]) for c in curves.values())])
    write_table("choosing.md", "retries", "Code|L|Eb/N0|" + "|".join(decoders), rows)


def larger_lists() -> None:
    rows = []
    decoders = {"L=2 alone": "ca-scl"}
    decoders |= {f"Then {size}": f"adaptive,retry_list={size}" for size in (8, 16, 32)}
    for name, config, ebn0_db in [
        ("(128,64+8)", "", 2.5),
        ("(128,64+8)", "", 3.0),
        ("(128,64+8)", "", 3.5),
        ("(1024,200+11)", "examples/long.toml", 1.5),
        ("(1024,512+11)", "code.n=1024 code.k=512 code.crc=nr11", 2.0),
    ]:
        # With 128 paths a long code would take an hour.
        largest = {} if config else {"Then 128": "adaptive,retry_list=128"}
        options = f"{SEED} --ebn0={ebn0_db} --errors=1000 --max-frames=2e7"
        curves = simulate("lists", f"{config} decoder.list=2", decoders | largest, options)
        rates = [rate(curve["points"][0]["bler"]) for curve in curves.values()]
        rows.append([name, ebn0_db, *rates, *([] if largest else [""])])
    write_table("choosing.md", "lists", f"Code|Eb/N0|{'|'.join(decoders)}|Then 128", rows)


def widths() -> None:
    long = "code.n=1024 code.k=200 code.crc=nr11 decoder.list=8 fixed.scale=3"
    metrics = {f"{bits} metric bits": f"metric_bits={bits}" for bits in (7, 8, 9)}
    llrs = {f"6-bit LLRs at scale {scale}": f"scale={scale}" for scale in (2.5, 2.25)}
    llrs["10-bit LLRs at scale 9"] = "channel_bits=8,llr_bits=10,metric_bits=12,scale=9"
    rows = []
    for name, config, decoders, ebn0_db, frames in [
        ("(1024,200+11), L=8, scale 3", long, metrics, 1.5, 300_000),
        ("The default", "", llrs, 4.25, 30_000_000),
    ]:
        options = f"{SEED} --ebn0={ebn0_db} --errors=1e9 --max-frames={frames}"
        for label, curve in simulate("widths", config, decoders, options).items():
            rows.append([name, ebn0_db, f"{frames:,}", label, rate(curve["points"][0]["bler"])])
    write_table("numbers.md", "widths", "Decoder|Eb/N0|Frames|With|BLER", rows)


def matching() -> None:
    rows = []
    for k, e, ebn0_db in [
        (48, 80, 4.0),
        (100, 380, 2.0),
        (200, 600, 1.75),
        (500, 750, 3.0),
        (1000, 1500, 2.75),
    ]:
        code = f"code.k={k} code.e={e} code.matching=auto code.crc=nr11"
        decoders = {scheme: f"matching={scheme}" for scheme in ("puncture", "shorten")}
        options = f"{SEED} --ebn0={ebn0_db} --errors=1000"
        curves = simulate(
            "matching", f"{code} decoder.list=8 decoder.retry=none", decoders, options
        )
        rates = [rate(curve["points"][0]["bler"]) for curve in curves.values()]
        rows.append([k, e, ebn0_db, *rates, polarflip("describe", code)["rate_matching"]])
    write_table("config.md", "matching", 'k|e|Eb/N0|Punctured|Shortened|`"auto"` takes', rows)


def gain_control() -> None:
    offsets, rows = [-18, -12, -6, 0, 6, 12, 18], []
    for level in ("fixed", "auto"):
        config = f"name=core hardware.architecture=multiplexed fixed.level={level}"
        decoders = {f"{offset} dB": f"level_offset={offset}" for offset in offsets}
        curves = simulate("gain", config, decoders, f"{SEED} --ebn0=3.5 --errors=1000")
        with tempfile.TemporaryDirectory() as folder:
            polarflip("generate", config, f"--out={folder}")
            sheet = Path(folder, "core.md").read_text()
        rates = [rate(curve["points"][0]["bler"]) for curve in curves.values()]
        rows.append([f'`"{level}"`', *rates, *re.findall(r"from (\S+ dB to \S+ dB)", sheet)])
    columns = "|".join(f"{offset:+} dB" for offset in offsets)
    write_table("bursts.md", "gain", f"`fixed.level`|{columns}|Data sheet", rows)


def nr_channels() -> None:
    rows = []
    for name, code, published in [
        ("Uplink, A=32, E=108", "code.nr=uci code.k=32 code.e=108", 1.60),
        ("Uplink, A=64, E=216", "code.nr=uci code.k=64 code.e=216", 0.72),
        ("Downlink, A=40, E=108", "code.nr=dci code.k=40 code.e=108", 3.85),
        ("Broadcast", "code.nr=pbch", -7.2),
    ]:
        levels = f"--esn0={published - 0.5:.2f}:0.25:{published + 0.5:.2f}"
        options = f"{SEED} {levels} --errors=600 --min-bler=1e-3"
        curves = simulate("nr", f"{code} decoder.list=8", RETRIES, options)
        plain = curves["CA-SCL"]
        point, level = plain["points"][0], plain["crossing"]
        esn0_db = level["db"] + point["esn0_db"] - point["ebn0_db"]
        gains = [gain(curves[retry], plain) for retry in ("Voting", "Guided")]
        rows.append([name, f"{published:.2f}", f"{esn0_db:.2f} ± {level['margin_db']:.2f}", *gains])
    write_table("nr.md", "channels", "Code|Published|CA-SCL|Gain, voting|Gain, guided", rows)


def false_alarms() -> None:
    rows = []
    for name, k, frames in [
        ("CRC6, uplink A=16, E=108", 16, 30_000),
        ("CRC11, uplink A=32, E=108", 32, 200_000),
    ]:
        config = f"code.nr=uci code.k={k} code.e=108 decoder.list=8"
        options = f"{SEED} --noise-only --ebn0=3 --errors=1e9 --max-frames={frames}"
        points = [
            curve["points"][0] for curve in simulate("noise", config, RETRIES, options).values()
        ]
        rows.append(
            [name, f"{frames:,}", *(rate(point["undetected"] / frames) for point in points)]
        )
    write_table("nr.md", "alarms", "Code|Frames|No retry|Voting|Guided", rows)


if __name__ == "__main__":
    retries()
    larger_lists()
    widths()
    matching()
    gain_control()
    nr_channels()
    false_alarms()
    choice()
