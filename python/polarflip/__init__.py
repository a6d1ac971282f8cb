"""Polar codes, decoded to the same bits as polarflip's FPGA cores. Start with `Config`.

>>> import numpy as np
>>> config = Config(overrides={"decoder.list": 8})
>>> payloads = np.random.default_rng(1).integers(0, 2, (1000, config.code.k))
>>> llrs = 3.0 - 6.0 * config.encode(payloads)  # a positive LLR means bit 0
>>> result = config.decode(llrs)
>>> bool(result.crc_ok.all()), np.array_equal(result.payload, payloads)
(True, True)
"""

from ._config import Config
from ._design import Candidate, Design, Rate, design
from ._native import VERSION as __version__
from ._native import ToolError
from ._properties import Code, Decoder, Node
from ._results import CosimReport, Curve, Decoded, Generated, Mismatch, VectorCounts
from ._words import Request, Status

__all__ = [
    "Candidate",
    "Code",
    "Config",
    "CosimReport",
    "Curve",
    "Decoded",
    "Decoder",
    "Design",
    "Generated",
    "Mismatch",
    "Node",
    "Rate",
    "Request",
    "Status",
    "ToolError",
    "VectorCounts",
    "__version__",
    "design",
]
