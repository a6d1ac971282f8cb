"""Checks a core against golden vectors, through cocotbext-axi's source and sink.

Run it with the Makefile beside it. CORE is a folder that `polarflip generate` has written.
"""

import json
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiResp,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

VECTORS = Path(os.environ["CORE"]) / "sim"
CORE = json.loads((VECTORS / "manifest.json").read_text())["core"]
FRAMES = [json.loads(line) for line in (VECTORS / "frames.jsonl").read_text().splitlines()]
FRAMING_ERROR, SLOT_ERROR, CODE_ERROR = 4, 8, 8
PERIOD_NS = 10
# In an in-band core, the beats of the word at the head of an input and of an output packet.
WORD_BEATS = CORE.get("word_beats", [0, 0])
IN_BAND = WORD_BEATS[1] > 0


def pauses(seed):
    generator = random.Random(seed)
    while True:
        yield generator.random() < 0.3


class Bench:
    def __init__(self, dut):
        self.dut = dut
        cocotb.start_soon(Clock(dut.clk, PERIOD_NS, units="ns").start())
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
        outputs = AxiStreamBus.from_prefix(dut, "m_axis")
        lanes = {} if IN_BAND else {"byte_lanes": 1}
        self.sink = AxiStreamSink(outputs, dut.clk, dut.rst, **lanes)
        self.source.set_pause_generator(pauses(1))
        self.sink.set_pause_generator(pauses(2))
        if CORE["hardware"]["slots"]:
            self.bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)

    async def reset(self):
        self.dut.rst.value = 1
        await ClockCycles(self.dut.clk, 2)
        self.dut.rst.value = 0

    async def send(self, frame, llrs=None, slot=None):
        data = bytes(llr & 0xFF for llr in llrs or frame["llrs"])
        user = (frame["slot"] if slot is None else slot) | frame["rnti"] << 8
        if block := frame.get("block"):
            user |= block["link"] | block["a"] << 32 | block["e"] << 48
        user |= frame.get("no_retry", 0) << 24 | frame.get("any_rnti", 0) << 25
        user |= (frame.get("retry_list", 1).bit_length() - 1) << 26
        if WORD_BEATS[0]:
            data = user.to_bytes(WORD_BEATS[0] * CORE["llrs_per_beat"], "little") + data
        await self.source.send(AxiStreamFrame(data, tid=frame["id"], tuser=user))

    async def receive(self):
        """Returns the next packet's status, its id if the core has ids, and its data bits."""
        patience_ns = PERIOD_NS * (CORE.get("loaded_cycles", 20 * CORE["worst_cycles"]) + 1000)
        packet = await with_timeout(self.sink.recv(), patience_ns, "ns")
        width = 8 if IN_BAND else CORE["bits_per_beat"]
        bits = "".join(f"{item:0{width}b}"[::-1] for item in packet.tdata)
        if not IN_BAND:
            return packet.tuser, packet.tid, bits
        word_bits = WORD_BEATS[1] * CORE["bits_per_beat"]
        return int(bits[:word_bits][::-1], 2), None, bits[word_bits:]

    async def expect(self, frame):
        status, tid, bits = await self.receive()
        assert bits == frame["payload"].ljust(len(bits), "0")
        assert IN_BAND or tid == frame["id"]
        flags = frame["crc_ok"] | (frame["retries"] > 0) << 1
        assert (
            status == flags | frame.get("quality", 0) << 8 | (frame.get("passed_rnti") or 0) << 16
        )


@cocotb.test()
async def golden_vectors(dut):
    bench = Bench(dut)
    await bench.reset()
    for frame in FRAMES:
        await bench.send(frame)
    for frame in FRAMES:
        await bench.expect(frame)
    await ClockCycles(dut.clk, 2 * CORE["worst_cycles"])
    assert bench.sink.empty()


@cocotb.test()
async def a_long_packet_is_flagged_and_the_next_decodes(dut):
    bench = Bench(dut)
    await bench.reset()
    await bench.send(FRAMES[0], llrs=FRAMES[0]["llrs"] + [1] * CORE["llrs_per_beat"])
    await bench.send(FRAMES[1])
    assert (await bench.receive())[0] == FRAMING_ERROR
    await bench.expect(FRAMES[1])


if CORE["hardware"].get("takes_any_nr"):

    @cocotb.test()
    async def a_forbidden_code_is_flagged_and_the_next_decodes(dut):
        bench = Bench(dut)
        await bench.reset()
        await bench.send(FRAMES[0] | {"block": FRAMES[0]["block"] | {"a": 11}})
        await bench.send(FRAMES[1])
        status, _, bits = await bench.receive()
        assert (status, bits) == (CODE_ERROR, "0" * CORE["bits_per_beat"])
        await bench.expect(FRAMES[1])


if CORE["hardware"]["slots"]:

    @cocotb.test(skip="SLOT_WRITES" not in os.environ)
    async def a_slot_decodes_only_while_it_is_whole(dut):
        """SLOT_WRITES is the output of `polarflip slot --index 1`, for the code of slot 0."""
        lines = Path(os.environ["SLOT_WRITES"]).read_text().splitlines()
        *body, (seal_address, seal) = [[int(word, 16) for word in line.split()] for line in lines]
        bench = Bench(dut)
        await bench.reset()
        for address, word in body:
            await bench.bus.write_dword(address, word)
        for word, sealed in [(seal ^ 2, 0), (seal, 1)]:
            await bench.bus.write_dword(seal_address, word)
            assert await bench.bus.read_dword(seal_address) == sealed
            await bench.send(FRAMES[0], slot=1)
            if sealed:
                await bench.expect(FRAMES[0])
            else:
                assert (await bench.receive())[0] == SLOT_ERROR
        assert (await bench.bus.write(seal_address, b"\0")).resp == AxiResp.SLVERR

        # A sealed slot with random contents still gives one output packet for each input packet.
        generator = random.Random(3)
        for address, _ in body:
            await bench.bus.write_dword(address, generator.getrandbits(32))
        await bench.bus.write_dword(seal_address, seal)
        await bench.send(FRAMES[0], slot=1)
        await bench.send(FRAMES[0])
        assert (await bench.receive())[1] in (None, FRAMES[0]["id"])
        await bench.expect(FRAMES[0])

    @cocotb.test()
    async def what_is_not_mapped_gets_an_error_and_changes_nothing(dut):
        bench = Bench(dut)
        await bench.reset()
        slots = CORE["hardware"]["slots"]
        slot_bytes = 1 << len(dut.s_axil_awaddr) - (slots - 1).bit_length()
        region_bytes = slot_bytes // 8
        # The three spare regions, the word after the seal, and the end of the header's region.
        unmapped = [5 * region_bytes, 6 * region_bytes, 7 * region_bytes, 4, 2 * region_bytes - 4]
        missing_slots = range(slots * slot_bytes, 1 << len(dut.s_axil_awaddr), slot_bytes)
        for address in [*unmapped, *missing_slots]:
            assert (await bench.bus.write(address, bytes(4))).resp == AxiResp.SLVERR
        for address in missing_slots:
            answer = await bench.bus.read(address, 4)
            assert (answer.resp, answer.data) == (AxiResp.SLVERR, bytes(4))
        status = await bench.bus.read(0, 4)
        assert (status.resp, status.data[0]) == (AxiResp.OKAY, 1)
        await bench.send(FRAMES[0])
        await bench.expect(FRAMES[0])
