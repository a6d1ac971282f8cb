"""The class `Config`, which encodes, decodes, simulates and generates for one decoder."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._overrides import assignments, code_keys
from ._properties import Code, Decoder
from ._results import CosimReport, Curve, Decoded, Generated, Mismatch, VectorCounts

AnyPath = str | os.PathLike[str]
Arithmetic = Literal["fixed", "float", "exact"]
Link = Literal["uci", "dci", "pbch", "sci2"]
# What a pickle of version 0.1 holds: the file, the overrides, and the other code of `with_code`.
OldState = tuple[AnyPath | None, list[str], str | None]
_JUDGED_BLOCKS = 32


class Config:
    """One decoder: a TOML file, or the defaults, with `overrides` such as `{"decoder.list": 8}`.

    A config is a value. Its files are read once, and a copy or a pickle does not need them.

    An array has one block on its last axis, and may have any axes before it. A positive LLR means
    bit 0. Threads may share a config, and they run in parallel. Bad input raises a `ValueError`
    or a `TypeError`, and a missing or failed program a `ToolError`.
    """

    name: str
    code: Code
    decoder: Decoder
    notes: list[str]
    """How the config's files were read, and which defaults its hardware keys have changed."""

    def __init__(
        self, path: AnyPath | None = None, overrides: Mapping[str, Any] | None = None
    ) -> None:
        _warn(self._wrap(_native.Config(path, assignments(overrides or {}))))

    def _wrap(self, native: _native.Config) -> list[str]:
        """Takes the attributes from a `native` config, and returns that config's warnings."""
        self._native = native
        properties = json.loads(self._native.properties())
        self.name, self._summary = properties["name"], properties["summary"]
        self.code = Code._from_json(properties["code"])
        self.decoder = Decoder(**properties["decoder"])
        self.notes = properties["notes"]
        return list(properties["warnings"])

    def __repr__(self) -> str:
        return f"<polarflip.Config {self._summary}>"

    def __getstate__(self) -> str:
        return self._native.snapshot()

    def __setstate__(self, state: str | OldState) -> None:
        if isinstance(state, str):
            self._wrap(_native.Config.restore(state))
        else:
            path, overrides, code = state
            native = _native.Config(path, overrides)
            self._wrap(native if code is None else native.with_code(code))

    def with_code(self, **code: Any) -> "Config":
        """A config for another code with this decoder and its number formats, as in a core whose
        code can change: `config.with_code(nr="dci", k=40, e=108)`. Without other keys, `e` and
        `rnti` edit the present NR code."""
        other = Config.__new__(Config)
        _warn(other._wrap(self._native.with_code(code_keys(code))))
        return other

    def encode(self, payloads: ArrayLike) -> NDArray[np.uint8]:
        """Encodes each payload of `k` bits into the `e` bits that are sent."""
        given = _arrays.blocks("payloads", payloads, self.code.k, kinds="biuf")
        bits = given != 0
        _arrays.refuse("payloads", given, bits & (given != 1), "0 or 1")
        coded = self._native.encode(_arrays.flat(bits, bool))
        return coded.view(np.uint8).reshape(*given.shape[:-1], self.code.e)

    def decode(self, llrs: ArrayLike, arithmetic: Arithmetic = "fixed") -> Decoded:
        """Decodes natural-log LLRs. "fixed" quantises them and gives the core's bits. "float" is
        min-sum in floating point, and "exact" has the exact f and metric; both are much slower."""
        given = _arrays.blocks("llrs", llrs, self.code.e)
        fits_single = np.can_cast(given.dtype, np.float32)
        try:
            flat = _arrays.flat(given, np.float32 if fits_single else np.float64)
            decoded = self._decoded(given, *self._native.decode(flat, arithmetic))
        except ValueError:
            # The library finds a NaN at no cost, but only Python knows the array's shape, to name
            # the entry.
            _arrays.refuse_nan("llrs", given)
            raise
        _warn(self._doubts(given, arithmetic))
        return decoded

    def quantize(self, llrs: ArrayLike) -> NDArray[np.int8]:
        """Scales, rounds and saturates natural-log LLRs into the core's input bytes."""
        return self._core_bytes(llrs, as_bytes=False).reshape(np.shape(llrs))

    def decode_bytes(self, values: ArrayLike) -> Decoded:
        """Decodes LLRs that are already the core's bytes, from -128 to 127."""
        given = self._checked_bytes("values", values)
        return self._decoded(given, *self._native.decode_bytes(_arrays.flat(given, np.int8)))

    def decode_nr(
        self, llrs: ArrayLike, link: Link, a: int, e: int, rnti: int = 0, *, as_bytes: bool = False
    ) -> Decoded:
        """Decodes blocks of any NR code, as the NR core does. A block has `a` payload bits and `e`
        LLRs. The last 64 codes are cached. With `as_bytes`, the `llrs` are the core's bytes."""
        block = (link, _whole("a", a), _whole("e", e), _whole("rnti", rnti, bits=16))
        if as_bytes:
            given = self._checked_bytes("llrs", llrs, e)
            flat = self._native.decode_nr_bytes(block, _arrays.flat(given, np.int8))
        else:
            given = _arrays.blocks("llrs", llrs, e)
            flat = self._native.decode_nr(block, _arrays.flat(given, np.float64))
        return self._decoded(given, *flat, bits=a)

    def trace(self, llrs: ArrayLike, *, as_bytes: bool = False) -> list[list[dict[str, Any]]]:
        """Every step of each pass over one block, as `polarflip vectors --trace` writes them. With
        `as_bytes`, the `llrs` are the core's bytes already."""
        return list(self._traced(llrs, as_bytes)["passes"])

    def trace_results(self, llrs: ArrayLike, *, as_bytes: bool = False) -> list[dict[str, Any]]:
        """How each pass of `trace` ended: its paths, which of them passed, and the retry's plan."""
        return list(self._traced(llrs, as_bytes)["results"])

    def _traced(self, llrs: ArrayLike, as_bytes: bool) -> dict[str, Any]:
        if np.ndim(llrs) != 1:
            raise ValueError(f"llrs has shape {np.shape(llrs)}, but a trace is of one block")
        return dict(json.loads(self._native.trace(self._core_bytes(llrs, as_bytes, depth=2))))

    def simulate(
        self,
        ebn0_db: ArrayLike = (1.0, 1.5, 2.0, 2.5, 3.0),
        decoders: str | Sequence[str] = (),
        *,
        arithmetic: Arithmetic = "fixed",
        level_offset_db: float = 0.0,
        errors: int = 100,
        max_frames: int = 10_000_000,
        max_seconds: float | None = None,
        min_bler: float = 0.0,
        threads: int | None = None,
        seed: int = 1,
        noise_only: bool = False,
        checkpoint: AnyPath | None = None,
    ) -> list[Curve]:
        """Measures error rates over BPSK and AWGN, as `polarflip simulate` does. Returns a curve
        for each of the `decoders`, such as "ca-scl" or "guided,list=8". Without any, returns one
        curve for the config's own decoder."""
        asked = {
            "ebn0_db": np.asarray(ebn0_db, float).ravel().tolist(),
            "decoders": [decoders] if isinstance(decoders, str) else list(decoders),
            "arithmetic": arithmetic,
            "level_offset_db": level_offset_db,
            "errors": _whole("errors", errors),
            "max_frames": _whole("max_frames", max_frames),
            "max_seconds": max_seconds,
            "min_bler": min_bler,
            "threads": None if threads is None else _whole("threads", threads),
            "seed": _whole("seed", seed),
            "noise_only": noise_only,
            "checkpoint": checkpoint,
        }
        curves, doubts = self._native.simulate(asked)
        _warn(doubts)
        return [Curve._from_json(curve) for curve in json.loads(curves)]

    def generate(self, folder: AnyPath = "hdl_out", *, encoder: bool = False) -> Generated:
        """Writes the core's Verilog, data sheet, constraints and testbench."""
        written = json.loads(self._native.generate(folder, encoder))
        _warn(written.pop("warnings"))
        return Generated([Path(folder, name) for name in written.pop("files")], **written)

    def vectors(
        self,
        folder: AnyPath = "vectors",
        llrs: ArrayLike | None = None,
        *,
        frames: int | None = None,
        ebn0_db: float = 2.0,
        seed: int = 1,
        block_codes: Sequence[Mapping[str, Any]] = (),
        trace: bool = False,
        as_bytes: bool = False,
        corners: bool = False,
        encoder: bool = False,
        codes: int = 0,
        faults: bool = False,
        retry_list: int | None = None,
    ) -> VectorCounts:
        """Writes golden vectors of your `llrs`, or else of noisy frames, by default 100. With
        `as_bytes`, the `llrs` are the core's bytes already, and reach it unchanged. `corners`
        writes the directed set instead, whose frames test corner cases. `encoder` writes vectors
        for the encoder core."""
        asked = _stimulus(frames, ebn0_db, seed, block_codes)
        asked.update(codes=_whole("codes", codes), faults=faults, retry_list=retry_list)
        asked.update(trace=trace, corners=corners, encoder=encoder)
        flat = None if llrs is None else self._core_bytes(llrs, as_bytes)
        counts, doubts = self._native.vectors(folder, flat, asked)
        _warn(doubts)
        return VectorCounts(**json.loads(counts))

    def cosim(
        self,
        llrs: ArrayLike | None = None,
        *,
        frames: int | None = None,
        ebn0_db: float = 2.0,
        seed: int = 1,
        block_codes: Sequence[Mapping[str, Any]] = (),
        codes: int = 0,
        stall: float = 0.0,
        faults: bool = False,
        core: Literal["decoder", "encoder", "loopback"] = "decoder",
        waves: AnyPath | None = None,
        verilog: AnyPath | None = None,
        as_bytes: bool = False,
        retry_list: int | None = None,
    ) -> CosimReport:
        """Checks the core against the model in Verilator, on your `llrs` or else on noisy frames,
        by default 1,000. A mismatch does not raise, but is in the report. With `as_bytes`, the
        `llrs` are the core's bytes already, and reach it unchanged."""
        asked = _stimulus(frames, ebn0_db, seed, block_codes)
        asked.update(codes=_whole("codes", codes), stall=stall, faults=faults)
        asked.update(core=core, waves=waves, verilog=verilog, retry_list=retry_list)
        flat = None if llrs is None else self._core_bytes(llrs, as_bytes)
        report = json.loads(self._native.cosim(flat, asked))
        mismatch = report.pop("first_mismatch")
        return CosimReport(**report, first_mismatch=mismatch and Mismatch(**mismatch))

    def _core_bytes(self, llrs: ArrayLike, as_bytes: bool, depth: int = 1) -> NDArray[np.int8]:
        """The bytes that the core gets for `llrs`, one block after another. A warning points at
        the user's call, which is `depth` methods above this one."""
        if as_bytes:
            return _arrays.flat(self._checked_bytes("llrs", llrs), np.int8)
        given = _arrays.blocks("llrs", llrs, self.code.e)
        _arrays.refuse_nan("llrs", given)
        _warn(self._doubts(given, "fixed"), stacklevel=3 + depth)
        return self._native.quantize(_arrays.flat(given, np.float64))

    def _checked_bytes(self, name: str, values: ArrayLike, e: int | None = None) -> NDArray[Any]:
        given = _arrays.blocks(name, values, self.code.e if e is None else e)
        if given.dtype != np.int8:
            is_byte = (given >= -128) & (given <= 127) & (given == np.round(given))
            _arrays.refuse(name, given, ~is_byte, "a whole number from -128 to 127")
        return given

    def _doubts(self, llrs: NDArray[Any], arithmetic: Arithmetic) -> list[str]:
        """The warnings that a file of these LLRs would get."""
        # The first blocks are enough to judge the magnitudes. The whole array is scanned only if
        # they have no negative value.
        sample = llrs.flat[: _JUDGED_BLOCKS * self.code.e]
        judged = sample if (sample < 0).any() else llrs
        doubt = self._native.warning_for(_arrays.flat(judged, np.float64), arithmetic)
        return [] if doubt is None else [f"llrs: {doubt}"]

    def _decoded(self, llrs: NDArray[Any], *flat: NDArray[Any], bits: int | None = None) -> Decoded:
        (payload, crc_ok, retries, quality, rnti), shape = flat, llrs.shape[:-1]
        return Decoded(
            payload.view(np.uint8).reshape(*shape, bits or self.code.k),
            crc_ok.reshape(shape),
            retries.view(np.intp).reshape(shape),
            quality.reshape(shape),
            rnti.reshape(shape),
        )


def _stimulus(
    frames: int | None, ebn0_db: float, seed: int, block_codes: Sequence[Mapping[str, Any]]
) -> dict[str, Any]:
    return {
        "frames": None if frames is None else _whole("frames", frames),
        "ebn0_db": ebn0_db,
        "seed": _whole("seed", seed),
        "block_codes": [code_keys(code) for code in block_codes],
    }


def _whole(name: str, count: float, bits: int = 64) -> int:
    """Returns `count` as an unsigned integer of `bits` bits. A float such as 1e6 is accepted."""
    if not 0 <= count < 2**bits or count != int(count):
        limit = "and not negative" if bits == 64 else f"from 0 to {2**bits - 1}"
        raise ValueError(f"{name} is {count}, but must be a whole number, {limit}")
    return int(count)


def _warn(messages: list[str], stacklevel: int = 3) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel)
