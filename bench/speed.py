"""Times the simulator and the generator, for docs/performance.md. Run it on an idle machine."""

import resource
import time

from common import polarflip, write_table

LONG = "code.n=1024 code.k=512 code.crc=nr11 decoder.list=8"
CASES = [
    ("(128,64+8), L=4", "", 3.0, 2_000_000),
    ("(128,64+8), L=8", "decoder.list=8", 3.0, 800_000),
    ("(1024,512+11), L=8", LONG, 2.0, 100_000),
]


def frames_per_second(config: str, ebn0_db: float, frames: int, *options: str) -> float:
    """The best of three runs, start-up included."""
    limits = f"--ebn0={ebn0_db}", f"--max-frames={frames}", "--errors=1e18"
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        polarflip("simulate", config, *limits, *options)
        seconds.append(time.perf_counter() - started)
    return frames / min(seconds)


def main() -> None:
    # First, since the peak is that of all children so far.
    started = time.perf_counter()
    polarflip("generate", LONG, "--out=build/bench/generated")
    seconds = time.perf_counter() - started
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    generated = [[CASES[2][0], f"{seconds:.1f}", f"{megabytes:.0f}"]]
    write_table("performance.md", "generator", "Core|Seconds|Peak memory, MB", generated)

    rows = []
    for name, config, ebn0_db, frames in CASES:
        one = frames_per_second(config, ebn0_db, frames, "--threads=1")
        two = frames_per_second(config, ebn0_db, 2 * frames, "--threads=2")
        portable = frames_per_second(config, ebn0_db, frames // 2, "--threads=1", "--portable")
        rows.append([name, ebn0_db, f"{one:,.0f}", f"{two / one:.2f}", f"{portable:,.0f}"])
    header = "Decoder|Eb/N0|Frames/s, one thread|Two threads over one|Without AVX2"
    write_table("performance.md", "simulator", header, rows)


if __name__ == "__main__":
    main()
