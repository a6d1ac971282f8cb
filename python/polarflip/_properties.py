"""The read-only descriptions of a config's code and decoder."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Node:
    """A subtree that is decoded whole."""

    start: int
    size: int
    kind: str
    splits: int


@dataclass(frozen=True, eq=False)
class Code:
    """The fields of `polarflip describe --json`. Positions count from 0, in natural order."""

    n: int
    """The length of the polar transform."""
    k: int
    """The number of payload bits in a block, without the CRC."""
    e: int
    """The number of bits that are sent for a block."""
    nr: str | None
    frames_per_block: int
    rate_matching: str
    crc: str
    crc_init: int
    crc_xor: int
    rnti: int
    systematic: bool
    splits: int
    frozen_positions: NDArray[np.intp] = field(repr=False)
    information_positions: NDArray[np.intp] = field(repr=False)
    payload_positions: NDArray[np.intp] = field(repr=False)
    crc_positions: NDArray[np.intp] = field(repr=False)
    parity_check_positions: NDArray[np.intp] = field(repr=False)
    sent_bits: NDArray[np.intp] | None = field(repr=False)
    """With rate matching, the index in the codeword of each bit that is sent."""
    nodes: tuple[Node, ...] = field(repr=False)
    """The nodes of the fixed-point decoder's schedule, in decoding order."""
    retry_nodes: tuple[Node, ...] = field(default=(), repr=False)
    """The nodes of the larger-list retry's schedule, if the decoder has one."""

    @property
    def rate(self) -> float:
        """Payload bits over sent bits."""
        return self.k / self.e

    @classmethod
    def _from_json(cls, fields: dict[str, Any]) -> "Code":
        for name, value in fields.items():
            if name.endswith("nodes"):
                fields[name] = tuple(Node(**node) for node in value)
            elif isinstance(value, list):
                fields[name] = np.array(value, np.intp)
                fields[name].flags.writeable = False
        return cls(**fields)


@dataclass(frozen=True)
class Decoder:
    """The decoder's main settings, with every default filled in. LLR widths include the sign."""

    list_size: int
    retry: str
    attempts: int
    channel_bits: int
    llr_bits: int
    metric_bits: int
    scale: float
    level: str
    architecture: str
    retry_list: int = 0
    any_rnti: bool = False
