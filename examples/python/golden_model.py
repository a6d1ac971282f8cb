"""Calls the golden model from Python with NumPy, and measures a block error rate with it.

Usage: python golden_model.py target/release/libpolarflip.so
"""

import ctypes
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

CRC_OK, RETRIED = 1, 2


class Model:
    """One decoder of the C library, described by the text of a config."""

    def __init__(self, library: str, config: str = "") -> None:
        self._library = ctypes.CDLL(library)
        self._library.polarflip_new.restype = ctypes.c_void_p
        self._library.polarflip_error.restype = ctypes.c_char_p
        self._model = ctypes.c_void_p(self._library.polarflip_new(config.encode()))
        if not self._model:
            raise ValueError(self._library.polarflip_error().decode())
        self.k = self._call("payload_bits")
        self.e = self._call("coded_bits")

    def __del__(self) -> None:
        self._library.polarflip_free(self._model)

    def _call(self, name: str, *arguments: NDArray[Any] | int) -> int:
        converted = [
            ctypes.c_size_t(value) if isinstance(value, int) else ctypes.c_void_p(value.ctypes.data)
            for value in arguments
        ]
        result: int = getattr(self._library, f"polarflip_{name}")(self._model, *converted)
        if result < 0:
            raise ValueError(self._library.polarflip_error().decode())
        return result

    def encode(self, payload: NDArray[Any]) -> NDArray[np.uint8]:
        bits, coded = np.ascontiguousarray(payload, np.uint8), np.empty(self.e, np.uint8)
        self._call("encode", bits, bits.size, coded, coded.size)
        return coded

    def decode(self, llrs: NDArray[Any]) -> tuple[NDArray[np.uint8], int]:
        """Takes real LLRs, and returns the payload and the flags."""
        reals = np.ascontiguousarray(llrs, np.float64)
        quantized, payload = np.empty(reals.size, np.int8), np.empty(self.k, np.uint8)
        self._call("quantize", reals, quantized, reals.size)
        return payload, self._call("decode", quantized, quantized.size, payload, payload.size)


def main() -> None:
    model, generator = Model(sys.argv[1]), np.random.default_rng(1)
    frames, ebn0_db = 1000, 2.0
    variance = model.e / (2 * model.k * 10 ** (ebn0_db / 10))
    errors = retried = 0
    for _ in range(frames):
        payload = generator.integers(0, 2, model.k)
        received = 1.0 - 2.0 * model.encode(payload) + generator.normal(0, variance**0.5, model.e)
        decoded, flags = model.decode(2 * received / variance)
        errors += not (flags & CRC_OK and np.array_equal(decoded, payload))
        retried += bool(flags & RETRIED)
    print(f"{errors} errors and {retried} retries in {frames} frames at {ebn0_db} dB")


if __name__ == "__main__":
    main()
