"""Remakes the paper's four figures and its gains, for docs/paper.md, in floating point."""

from common import Json, gain, plot_option, publish_plot, rate, simulate, write_table

PAGE = "paper.md"
SWEEP = "--arithmetic=float --ebn0=1.5:0.25:4.5 --errors=300 --min-bler=1e-3"
CODE_256 = "examples/paper-256.toml"


def figure(name: str, config: str, decoders: dict[str, str]) -> dict[str, Json]:
    curves = simulate("paper", config, decoders, f"{SWEEP} {plot_option(name)}")
    publish_plot(name)
    return curves


def trio(size: int) -> dict[str, str]:
    return {
        f"CA-SCL, L={size}": f"ca-scl,list={size}",
        f"Post-processing α=2, L={size}": f"post-processing,list={size}",
        f"LL-SCL-Flip, L={size}": f"ll-scl-flip,list={size}",
    }


def figures_and_gains() -> None:
    alphas = {f"Post-processing α={alpha}": f"retry=single,alpha={alpha}" for alpha in (1, 2, 3)}
    figure("paper-1", "", {"CA-SCL": "ca-scl", **alphas, "LL-SCL-Flip": "ll-scl-flip"})
    lists = figure("paper-2", "", trio(8) | trio(16))
    longer = figure("paper-3", CODE_256, trio(4) | {"Partial SCL-Flip, L=4": "partial-scl-flip"})
    complexity = f"--arithmetic=float --ebn0=1:0.25:3 {plot_option('paper-4', '--plot-complexity')}"
    simulate("paper", "", trio(8), f"{complexity} --errors=300")
    publish_plot("paper-4")

    claims = [
        (lists, "(128,64+8)", 8, "CA-SCL, L=8", "0.25"),
        (lists, "(128,64+8)", 8, "Post-processing α=2, L=8", "0.12"),
        (lists, "(128,64+8)", 8, "CA-SCL, L=16", "-0.02"),
        (lists, "(128,64+8)", 16, "CA-SCL, L=16", "0.21"),
        (lists, "(128,64+8)", 16, "Post-processing α=2, L=16", "0.11"),
        (longer, "(256,128+8)", 4, "CA-SCL, L=4", "0.19"),
        (longer, "(256,128+8)", 4, "Post-processing α=2, L=4", "0.10"),
        (longer, "(256,128+8)", 4, "Partial SCL-Flip, L=4", "above 0"),
    ]
    rows = [
        [code, size, other, theirs, gain(curves[f"LL-SCL-Flip, L={size}"], curves[other])]
        for curves, code, size, other, theirs in claims
    ]
    write_table(PAGE, "gains", "Code|L of the voting retry|Against|The paper, dB|Ours, dB", rows)


def fixed_point_loss() -> None:
    decoders = {
        "float": "ll-scl-flip",
        "bit": "arithmetic=fixed,nodes=bit",
        "core": "arithmetic=fixed",
    }
    rows = []
    for name, config in [("(128,64+8), L=4", ""), ("(256,128+8), L=4", CODE_256)]:
        levels = "3.25,3.5" if not config else "2.75,3"
        options = f"--arithmetic=float --ebn0={levels} --errors=1000"
        curves = simulate("loss", config, decoders, options)
        rows.append([name, *(gain(curves["float"], curves[kind]) for kind in ("bit", "core"))])
    write_table(PAGE, "loss", "Decoder|Fixed point, bit by bit|Fixed point, by nodes", rows)


def other_readings() -> None:
    """The share of errors that the retry leaves, under each reading."""
    pairs = ["1,2", "1.25,2", "1.5,2", "1,3", "1.25,3", "1.5,4"]
    readings = {f"α = {pair}": f"alpha=[{pair}]" for pair in pairs} | {
        "Q = 16": "vote_depth=16",
        "exact f and metric": "arithmetic=exact",
        "Gaussian approximation at 2.5 dB": "construction=ga:2.5",
        "the CRC as printed, without +1": "crc=0xFC/8",
    }
    decoders = {name: spec for name, spec in readings.items()}
    decoders |= {f"{name}, plain": f"{spec},ca-scl" for name, spec in readings.items()}
    options = "--arithmetic=float --ebn0=2.5 --errors=1e9 --max-frames=60000"
    curves = simulate("readings", "decoder.list=8", decoders, options)
    rows = []
    for name in readings:
        plain, flipped = (curves[label]["points"][0]["bler"] for label in (f"{name}, plain", name))
        rows.append([name, rate(plain), rate(flipped), f"{flipped / plain:.2f}"])
    write_table(PAGE, "readings", "Reading|CA-SCL|Voting retry|Errors left", rows)


def reference_values() -> None:
    decoders = {
        "CA-SCL": "ca-scl",
        "α=1": "retry=single,alpha=1",
        "α=2": "post-processing",
        "Voting": "ll-scl-flip",
        "Genie": "genie",
    }
    cases = [
        ("(128,64+8)", "", 2, 3.5, 300_000, [6.41e-3, 3.67e-3, 2.83e-3, 2.77e-3, 4.8e-4]),
        ("(128,64+8)", "", 4, 3.0, 250_000, [7.68e-3, 5.55e-3, 5.17e-3, 5.04e-3, 8.9e-4]),
        ("(128,64+8)", "", 8, 2.5, 100_000, [1.49e-2, 1.22e-2, 1.22e-2, 1.19e-2, 3.1e-3]),
        ("(256,128+8)", CODE_256, 4, 2.5, 120_000, [8.19e-3, 6.62e-3, 6.10e-3, 5.67e-3, 8.7e-4]),
    ]
    rows = []
    for code, config, size, ebn0_db, frames, theirs in cases:
        options = f"--arithmetic=float --ebn0={ebn0_db} --errors=1e9 --max-frames={frames}"
        curves = simulate("reference", f"{config} decoder.list={size}", decoders, options)
        ours = [curve["points"][0]["bler"] for curve in curves.values()]
        cells = [f"{rate(a)} ({rate(b)})" for a, b in zip(ours, theirs, strict=True)]
        rows.append([code, size, ebn0_db, f"{frames:,}", *cells])
    write_table(PAGE, "reference", "Code|L|Eb/N0|Frames|" + "|".join(decoders), rows)


if __name__ == "__main__":
    figures_and_gains()
    fixed_point_loss()
    other_readings()
    reference_values()
