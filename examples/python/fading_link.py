"""Sends NR uplink blocks over 16-QAM and Rayleigh fading, and plots what the retry gains.

The modulation and the channel are NumPy, and only the code is polarflip's. Each symbol fades on
its own, and the receiver knows the channel. It needs Matplotlib.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import polarflip

CODE = {"nr": "uci", "k": 64, "e": 192}
RETRIES = {"none": "CA-SCL", "votes": "voting retry", "guided": "guided retry"}
ESN0_DB = [5.0, 6.0, 7.0, 8.0, 9.0, 10.0]

# 16-QAM as in TS 38.211, 5.1.4: bits 0 and 2 give the real part, and bits 1 and 3 the other.
LABELS = np.arange(16)[:, None] >> np.arange(4) & 1
SIGNS = 1 - 2 * LABELS
POINTS = (SIGNS[:, :2] * (2 - SIGNS[:, 2:])) @ np.array([1, 1j]) / np.sqrt(10)


def link(coded: NDArray[np.uint8], esn0_db: float, rng: np.random.Generator) -> NDArray[np.float64]:
    """The LLR of each coded bit at the receiver, by the max-log rule."""
    sent = POINTS[coded.reshape(-1, 4) @ (1 << np.arange(4))]
    fading, noise = rng.normal(0, np.sqrt(0.5), (2, sent.size, 2)) @ np.array([1, 1j])
    n0 = 10 ** (-esn0_db / 10)
    received = fading * sent + np.sqrt(n0) * noise

    distances = np.abs(received[:, None] - fading[:, None] * POINTS) ** 2 / n0
    llrs = [
        distances[:, bit == 1].min(axis=1) - distances[:, bit == 0].min(axis=1) for bit in LABELS.T
    ]
    return np.stack(llrs, axis=1).reshape(coded.shape)


def error_rates(blocks: int) -> NDArray[np.float64]:
    """A row for each Es/N0, and a column for each retry. All retries get the same LLRs."""
    configs = [
        polarflip.Config(overrides={"code": CODE, "decoder.list": 4, "decoder.retry": retry})
        for retry in RETRIES
    ]
    rng, rates = np.random.default_rng(1), np.empty((len(ESN0_DB), len(configs)))
    for row, esn0_db in enumerate(ESN0_DB):
        payloads = rng.integers(0, 2, (blocks, configs[0].code.k))
        llrs = link(configs[0].encode(payloads), esn0_db, rng)
        for column, config in enumerate(configs):
            result = config.decode(llrs)
            is_right = result.crc_ok & (result.payload == payloads).all(axis=1)
            rates[row, column] = 1 - is_right.mean()
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blocks", type=int, default=50_000, help="at each point")
    parser.add_argument("--plot", default="fading_link.svg")
    arguments = parser.parse_args()

    rates = error_rates(arguments.blocks)
    print("Es/N0", *(f"{label:>13}" for label in RETRIES.values()))
    for esn0_db, row in zip(ESN0_DB, rates, strict=True):
        print(f"{esn0_db:5.1f}", *(f"{rate:13.2e}" for rate in row))

    plt.semilogy(ESN0_DB, np.where(rates > 0, rates, np.nan), "o-", label=list(RETRIES.values()))
    plt.title(f"NR uplink, A={CODE['k']}, E={CODE['e']}, L=4, over 16-QAM and Rayleigh fading")
    plt.xlabel("Es/N0 in dB")
    plt.ylabel("Block error rate")
    plt.grid(which="both", alpha=0.3)
    plt.legend()
    plt.savefig(arguments.plot)


if __name__ == "__main__":
    main()
