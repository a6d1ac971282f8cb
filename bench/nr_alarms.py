"""Remakes the figures in docs/nr.md of wrong blocks that pass the CRC, and of their quality."""

import argparse
from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
from common import RESULTS, ROOT, Json, gain, once, polarflip, rate, simulate, write_table
from numpy.typing import NDArray

PAGE, CORE, SCANNER = "nr.md", "examples/nr.toml", "examples/nr-scanner.toml"
SEED = "--seed=2"
SENT_RNTI = 0x4601
OUTCOMES = ("right", "wrong RNTI", "wrong payload")


@dataclass(frozen=True)
class Channel:
    """What a decoder receives: the blocks of the `sender` config, in Gaussian noise."""

    sender: str
    # Without an Eb/N0, there is only the noise.
    ebn0_db: float | None
    frames: int

    def receive(self, llr_count: int) -> tuple[list[str], NDArray[np.float64]]:
        """The payloads, and their LLRs. Noise of the same power follows a block that has fewer."""
        generator, code = np.random.default_rng(2), polarflip("describe", self.sender)
        payloads = generator.integers(0, 2, (self.frames, code["k"]), dtype=np.uint8)
        llrs = generator.standard_normal((self.frames, llr_count))
        if self.ebn0_db is not None:
            np.save(RESULTS / "payloads.npy", payloads)
            coded = polarflip("encode", self.sender, f"--input={RESULTS}/payloads.npy")["frames"]
            signs = 1 - 2 * np.array([list(frame["coded"]) for frame in coded], dtype=np.int8)
            mean = 4 * code["k"] / signs.shape[1] * 10 ** (self.ebn0_db / 10)
            llrs *= np.sqrt(2 * mean)
            llrs[:, : signs.shape[1]] += mean * signs
        return ["".join(map(str, payload)) for payload in payloads], llrs


def outcome(frame: Json, payload: str) -> str:
    if frame["payload"] != payload:
        return "wrong payload"
    return "right" if frame.get("rnti", SENT_RNTI) == SENT_RNTI else "wrong RNTI"


def accepted(config: str, channel: Channel) -> dict[str, NDArray[np.float64]]:
    """For each outcome, the share of all blocks that pass and reach each threshold up to 255."""

    def measure() -> dict[str, list[float]]:
        RESULTS.mkdir(parents=True, exist_ok=True)
        payloads, llrs = channel.receive(polarflip("describe", config)["e"])
        np.save(RESULTS / "llrs.npy", llrs.astype(np.float32))
        counts = {name: np.zeros(256) for name in OUTCOMES}
        decoded = polarflip("decode", config, f"--input={RESULTS}/llrs.npy")["frames"]
        for frame, payload in zip(decoded, payloads, strict=True):
            counts[outcome(frame, payload)][: frame["quality"] + 1] += frame["crc_ok"]
        return {name: (own / channel.frames).tolist() for name, own in counts.items()}

    shares = once(f"accepted {config} {channel}", measure)
    return {name: np.array(own) for name, own in shares.items()}


def false_alarms(config: str, frames: int) -> NDArray[np.float64]:
    """For each threshold, the share of frames of noise that are accepted."""
    return sum(accepted(config, Channel(config, None, frames)).values(), np.zeros(256))


def threshold_cells(
    alarms: NDArray[np.float64], levels_db: list[float], lost: list[NDArray[np.float64]]
) -> list[str]:
    """The thresholds for 1% and 0.1% of false alarms, each with its cost at 1% of lost blocks."""
    by_threshold = -np.log10(np.maximum(np.array(lost).T, 1e-9))
    crossings = [np.interp(2, row, levels_db, np.nan, np.nan) for row in by_threshold]
    cells = []
    for most in (1e-2, 1e-3):
        threshold = int(np.argmax(alarms <= most))
        cost = crossings[threshold] - crossings[0]
        cells += [str(threshold), "off the sweep" if np.isnan(cost) else f"{cost:.2f}"]
    return cells


def thresholds() -> None:
    figure, axes = plt.subplots(figsize=(7, 4.5), layout="constrained")
    rows, levels_db = [], [1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5]
    for name, a, e in [("CRC6", 16, 108), ("CRC11", 32, 108)]:
        for paths in (8, 32):
            config = f"{CORE} code.k={a} code.e={e} decoder.retry_list={paths}"
            label, alarms = f"{name}, uplink A={a}, E={e}", false_alarms(config, 100_000)
            lost = [1 - accepted(config, Channel(config, db, 30_000))["right"] for db in levels_db]
            axes.loglog(alarms, lost[levels_db.index(3.0)], label=f"{label}, {paths} paths")
            rows.append(
                [label, paths, f"{alarms[0]:.1%}", *threshold_cells(alarms, levels_db, lost)]
            )
    axes.set(xlabel="False alarms, of frames of noise", ylabel="Lost blocks", xlim=(1e-4, 1))
    axes.set(ylim=(1e-3, 1), title="As the threshold on quality moves, at an Eb/N0 of 3 dB")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(ROOT / "docs/figures/quality.png", dpi=110)
    header = "Code|Retry list|False alarms without|Threshold for 1%|Costs, dB|For 0.1%|Costs, dB"
    write_table(PAGE, "thresholds", header, rows)


def retry_lists() -> None:
    decoders = {"No retry": "retry=none,splits=2"}
    decoders |= {str(paths): f"retry_list={paths}" for paths in (4, 8, 16, 32)}

    def shares(config: str, options: str, count: str) -> list[str]:
        curves = simulate(count, config, decoders, f"{SEED} {options}").values()
        return [rate(curve["points"][0][count] / curve["points"][0]["frames"]) for curve in curves]

    noise = "--noise-only --ebn0=3 --errors=1e9 --max-frames=200000"
    columns = [
        shares(CORE, "--ebn0=2.5 --errors=4000", "frame_errors"),
        *(shares(f"{CORE} code.k={a} code.e=108", noise, "undetected") for a in (16, 32)),
    ]
    header = "Retry list|BLER at 2.5 dB|False alarms, CRC6|False alarms, CRC11"
    write_table(PAGE, "retry-lists", header, list(zip(decoders, *columns, strict=True)))


def any_rnti() -> None:
    code = "code.nr=dci code.k=40 code.e=216 code.rnti=0xFFFF"
    cores = {
        "CA-SCL, L=8, floating point": f"{SCANNER} decoder.nodes=bit",
        "nr-scanner.toml": SCANNER,
        "nr.toml, 8 paths": f"{CORE} {code} decoder.retry_list=8",
        "nr.toml, 32 paths": f"{CORE} {code}",
    }
    sweep = f"{SEED} --ebn0=2.25:0.25:5.5 --errors=1500 --min-bler=1e-3 --gain-at=1e-3"
    costs, alarms = [], []
    for index, (name, config) in enumerate(cores.items()):
        arithmetic = "float" if "floating" in name else "fixed"
        modes = {mode: f"any_rnti={mode},arithmetic={arithmetic}" for mode in ("true", "false")}
        curves = simulate(f"any-rnti-{index}", config, modes, sweep)
        crossing = curves["true"]["crossing"]
        needed = f"{crossing['db']:.2f} ± {crossing['margin_db']:.2f}"
        costs.append([name, needed, gain(curves["false"], curves["true"])])
        if arithmetic == "fixed":
            alarms.append([name, *wrong_rntis(f"{config} decoder.any_rnti=true")])
    write_table(PAGE, "any-rnti", "Decoder|Eb/N0, dB|Over a known RNTI, dB", costs)
    header = "Decoder|False alarms|Threshold for 0.1%|Costs, dB"
    header += "|Right payload, wrong RNTI|Wrong payload|Both, with the threshold"
    write_table(PAGE, "wrong-rntis", header, alarms)


def wrong_rntis(config: str) -> list[str]:
    """The false alarms, their threshold, and the wrong blocks that pass at 3 dB."""
    sender, levels_db = f"{config} code.rnti={SENT_RNTI}", [2.5, 3.0, 3.5, 4.0]
    alarms = false_alarms(config, 100_000)
    shares = [accepted(config, Channel(sender, db, 100_000)) for db in levels_db]
    *_, threshold, cost = threshold_cells(alarms, levels_db, [1 - own["right"] for own in shares])
    wrong = [shares[levels_db.index(3.0)][name] for name in OUTCOMES[1:]]
    left = sum(own[int(threshold)] for own in wrong)
    return [f"{alarms[0]:.1%}", threshold, cost, *(rate(own[0]) for own in wrong), rate(left)]


def aggregation() -> None:
    def qualities(shares: NDArray[np.float64]) -> str:
        """The range that holds 98% of the blocks that pass."""
        low, high = (int(np.sum(shares >= share * shares[0])) - 1 for share in (0.99, 0.01))
        return f"{low} to {high}" if shares[0] else ""

    rows = []
    for level in (1, 2, 4, 8):
        sent, doubled = (
            f"{CORE} code.nr=dci code.k=40 code.e={108 * n}" for n in (level, 2 * level)
        )
        channel = Channel(sent, 8.0, 10_000)
        own, above = (accepted(config, channel)["right"] for config in (sent, doubled))
        whole = accepted(doubled, Channel(doubled, 8.0 + 10 * np.log10(2), 10_000))["right"]
        rows.append([level, f"{above[0]:.1%}", *map(qualities, (own, above, whole))])
    header = "Sent at level|Passes at the next|Quality at its own level|At the next"
    write_table(PAGE, "aggregation", f"{header}|Of a block sent at the next", rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (retry_lists, thresholds, any_rnti, aggregation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)} [all]")
    for chosen in parser.parse_args().parts or parts:
        parts[chosen]()
