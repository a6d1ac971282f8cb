"""Times `polarflip cosim`, for docs/performance.md. Run it on an idle machine."""

import os
import tempfile
import time

from common import polarflip, write_table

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


def main() -> None:
    os.environ["CCACHE_DISABLE"] = "1"
    rows = []
    for name, config, frames in CASES:
        with tempfile.TemporaryDirectory() as empty:
            os.environ["POLARFLIP_CACHE"] = empty
            with_build = seconds(config, frames)
            built = min(seconds(config, frames) for _ in range(3))
        rows.append([name, f"{frames:,}", f"{with_build - built:.1f}", f"{frames / built:,.0f}"])
    write_table("performance.md", "cosim", "Core|Frames|Build, s|Frames/s", rows)


if __name__ == "__main__":
    main()
