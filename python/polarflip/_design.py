"""The search for the best core that meets a link's requirement."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native
from ._config import AnyPath, Config, _whole
from ._overrides import assignments

Target = Literal["ecp5-85f", "ecp5-45f", "ecp5-25f", "ice40-hx8k", "xc7"]


@dataclass(frozen=True)
class Rate:
    """A measured rate: `count` events in `frames` frames, with a 95% interval `low` to `high`."""

    count: int
    frames: int
    rate: float
    low: float
    high: float


@dataclass(frozen=True)
class Candidate:
    """One core with its measured figures. The fields are those of `polarflip design --json`."""

    config: str = field(repr=False)
    """The core's config as TOML text. `load()` makes a `Config` of it."""
    summary: str
    ebn0_db: float
    """The Eb/N0 at which the whole 95% interval of the block error rate meets the requirement."""
    errors: Rate
    undetected: Rate
    false_alarms: Rate
    lut: int
    ff: int
    bram: int
    cycles_per_frame: float
    worst_cycles: int
    worst_case_bound: int
    fmax_mhz: float | None
    """The routed Fmax. `fmax_mhz`, `mbps` and `latency_us` are `None` for an unrouted core."""
    mbps: float | None
    latency_us: float | None
    broken_limits: list[str] = field(hash=False)

    def load(self) -> Config:
        """The core's config, to simulate, generate or cosimulate it."""
        config = Config.__new__(Config)
        config._wrap(_native.Config.parse(self.config))
        return config

    @classmethod
    def _from_json(cls, fields: dict[str, Any]) -> "Candidate":
        rates = {name: Rate(**fields[name]) for name in ("errors", "undetected", "false_alarms")}
        return cls(**fields | rates)


@dataclass(frozen=True)
class Design:
    """What `design` has measured."""

    chosen: Candidate | None
    """The best core that meets the requirement, if one does."""
    candidates: list[Candidate] = field(hash=False)
    """Every measured core, the chosen one too, from the fewest LUTs to the most."""
    bound_db: float
    """The Eb/N0 that the best possible code would need, by the normal approximation."""
    is_complete: bool
    """False if `max_seconds` has cut the search short. Repeating the call resumes the search."""


def design(
    k: int,
    e: int,
    bler: float,
    *,
    ebn0_db: float | None = None,
    min_mbps: float | None = None,
    max_latency_us: float | None = None,
    max_luts: int | None = None,
    max_rams: int | None = None,
    max_undetected: float | None = None,
    max_false_alarms: float | None = None,
    target: Target = "ecp5-85f",
    overrides: Mapping[str, Any] | None = None,
    max_seconds: float | None = None,
    seed: int = 1,
    out: AnyPath | None = None,
    plot: AnyPath | None = None,
    progress: Callable[[str], object] = lambda _: None,
) -> Design:
    """Finds the best core that sends `k` payload bits in `e` bits at this block error rate.

    The arguments are the options of `polarflip design`, and `overrides` fixes keys of the config.
    `progress` is called with each stage, so `progress=print` shows them. The search takes minutes,
    and needs Verilator, Yosys and nextpnr. A requirement that no code can meet raises `ValueError`.
    """
    asked = {
        "k": _whole("k", k),
        "e": _whole("e", e),
        "bler": bler,
        "ebn0_db": ebn0_db,
        "min_mbps": min_mbps,
        "max_latency_us": max_latency_us,
        "max_luts": None if max_luts is None else _whole("max_luts", max_luts),
        "max_rams": None if max_rams is None else _whole("max_rams", max_rams),
        "max_undetected": max_undetected,
        "max_false_alarms": max_false_alarms,
        "target": target,
        "overrides": assignments(overrides or {}),
        "max_seconds": max_seconds,
        "seed": _whole("seed", seed),
        "out": out,
        "plot": plot,
    }
    report = json.loads(_native.design(asked, progress))
    return Design(
        chosen=report["chosen"] and Candidate._from_json(report["chosen"]),
        candidates=[Candidate._from_json(candidate) for candidate in report["candidates"]],
        bound_db=report["bound_db"],
        is_complete=report["is_complete"],
    )
