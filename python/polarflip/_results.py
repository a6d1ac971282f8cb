"""What the methods of a config return."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


@dataclass(frozen=True, eq=False)
class Decoded:
    """Decoded blocks. `payload` has the bits on its last axis, and the other fields have one
    entry for each block."""

    payload: NDArray[np.uint8]
    crc_ok: NDArray[np.bool_]
    retries: NDArray[np.intp]
    """The number of passes after the first."""
    quality: NDArray[np.uint8]
    """How well the decoded word fits the LLRs, from 0 to 255."""
    rnti: NDArray[np.uint16] = field(default_factory=lambda: np.zeros((), np.uint16))
    """The RNTI with which a downlink block has passed, and otherwise 0."""

    @property
    def retried(self) -> NDArray[np.bool_]:
        return np.asarray(self.retries > 0)


@dataclass(frozen=True, eq=False)
class Curve:
    """One decoder's error rates. Each array has one entry for each point, by rising Eb/N0."""

    label: str
    ebn0_db: NDArray[np.float64]
    esn0_db: NDArray[np.float64]
    frames: NDArray[np.int64]
    frame_errors: NDArray[np.int64]
    undetected: NDArray[np.int64]
    bit_errors: NDArray[np.int64]
    retries: NDArray[np.int64]
    bler: NDArray[np.float64]
    bler_low: NDArray[np.float64]
    """The lower end of the BLER's 95% interval. `bler_high` is the upper end."""
    bler_high: NDArray[np.float64]
    ber: NDArray[np.float64]
    average_list: NDArray[np.float64]
    _json: str = field(repr=False)

    def crossing(self, bler: float) -> tuple[float, float] | None:
        """The Eb/N0 at this `bler` and its 95% margin, if two points lie on either side of it."""
        return _native.crossing(self._json, bler)

    @classmethod
    def _from_json(cls, curve: dict[str, Any]) -> "Curve":
        names = cls.__annotations__.keys() - {"label", "_json"}
        columns = {name: np.array([point[name] for point in curve["points"]]) for name in names}
        return cls(label=curve["label"], _json=json.dumps(curve), **columns)


@dataclass(frozen=True)
class Generated:
    """What `generate` wrote, and the core's latency."""

    files: list[Path]
    first_pass_cycles: int
    worst_cycles: int


@dataclass(frozen=True)
class VectorCounts:
    """The counts of the frames and beats that `vectors` wrote."""

    frames: int
    retried: int
    rescued: int
    input_beats: int
    output_beats: int
    miscorrected: int | None = None
    """Retried packets that passed their CRC with a wrong payload, if the sent ones are known."""
    classes: dict[str, int] = field(default_factory=dict, hash=False)
    """For the directed set, the number of packets of each class."""
    missing_classes: list[str] = field(default_factory=list, hash=False)
    """The classes of which the search has found no packet."""


@dataclass(frozen=True)
class Mismatch:
    """A difference between the core and the model."""

    frame: int
    what: str


@dataclass(frozen=True)
class CosimReport:
    """The fields of `polarflip cosim --json`. A report is true if there was no mismatch."""

    frames: int
    mismatches: int
    retried: int
    rescued: int
    failed: int
    refused: int
    lost_to_resets: int
    faults: int
    codes: int
    first_pass_cycles: int | None
    mean_retried_cycles: float | None
    worst_cycles: int | None
    worst_case_bound: int
    loaded_cycles: int | None
    loaded_bound: int | None
    cycles_per_frame: float | None
    total_cycles: int
    first_mismatch: Mismatch | None
    miscorrected: int | None = None

    def __bool__(self) -> bool:
        return self.mismatches == 0
