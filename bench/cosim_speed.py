"""Times `polarflip cosim`, for docs/performance.md. Run it on an idle machine."""

import os
import tempfile
import time
from functools import partial

from common import once, polarflip, write_table

CASES = [
    ("default", "", 500),
    ("default", "", 20_000),
    ("small", "examples/small.toml", 20_000),
    ("unrolled", "examples/unrolled.toml", 20_000),
]


def seconds(config: str, frames: int) -> float:
    started = time.perf_counter()
    polarflip("cosim", config, f"--frames={frames}", "--ebn0=3")
    return time.perf_counter() - started


def first_and_second_run(config: str, frames: int) -> tuple[float, float]:
    """From an empty cache, so that only the first builds."""
    with tempfile.TemporaryDirectory() as empty:
        os.environ["POLARFLIP_CACHE"] = empty
        return seconds(config, frames), seconds(config, frames)


def row(name: str, config: str, frames: int) -> list[str]:
    runs = [first_and_second_run(config, frames) for _ in range(3)]
    with_build, built = (min(times) for times in zip(*runs, strict=True))
    return [name, f"{frames:,}", f"{with_build - built:.1f}", f"{frames / built:,.0f}"]


def main() -> None:
    os.environ["CCACHE_DISABLE"] = "1"
    rows = [once(f"cosim speed {case}", partial(row, *case)) for case in CASES]
    write_table("performance.md", "cosim", "Core|Frames|Build, s|Frames/s", rows)


if __name__ == "__main__":
    main()
