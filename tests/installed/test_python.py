"""The Python package. The reference is the command, which the other tests check."""

import copy
import dataclasses
import doctest
import json
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import pytest

import polarflip

SMALL = {"code.n": 32, "code.k": 12, "code.crc": "nr6", "decoder.list": 2}
SEGMENTED = {"code.nr": "uci", "code.k": 361, "code.e": 1089, "decoder.list": 2}


@pytest.fixture
def command(run):
    def command(name, overrides, options=""):
        sets = " ".join(f"--set {key}={value}" for key, value in overrides.items())
        return json.loads(run(Path(sys.executable), f"-m polarflip {name} {sets} {options} --json"))

    return command


def noisy(config, blocks, sigma=0.9):
    rng = np.random.default_rng(1)
    payloads = rng.integers(0, 2, (blocks, config.code.k))
    sent = 1.0 - 2.0 * config.encode(payloads)
    return 2 * (sent + rng.normal(0, sigma, sent.shape)) / sigma**2


def digits(rows):
    return ["".join(map(str, row)) for row in rows]


def assert_same(ours, theirs):
    np.testing.assert_equal(dataclasses.asdict(ours), dataclasses.asdict(theirs))


def test_it_is_the_installed_copy_and_its_example_runs(installed):
    assert Path(polarflip.__file__).is_relative_to(installed)
    assert doctest.testmod(polarflip) == (0, 6)


def test_the_manuals_example_runs(root, capsys):
    exec((root / "docs/libraries.md").read_text().split("```python")[1].split("```")[0], {})
    errors, _, _, retries, _ = capsys.readouterr().out.split()
    assert 0 < int(errors) < int(retries) < 50


def test_the_stubs_are_shipped_and_true(run):
    assert "Success" in run(Path(sys.executable), "-m mypy.stubtest polarflip._native")


@pytest.mark.parametrize(
    ("overrides", "blocks", "sigma", "arithmetic"),
    [
        (SMALL, 100, 0.9, "fixed"),
        (SMALL, 100, 0.9, "float"),
        (SMALL, 100, 0.9, "exact"),
        (SEGMENTED, 8, 1.1, "fixed"),
    ],
)
def test_decoding_equals_the_commands(command, overrides, blocks, sigma, arithmetic):
    config = polarflip.Config(overrides=overrides)
    llrs = noisy(config, blocks, sigma)
    np.save("llrs.npy", llrs)
    frames = command("decode", overrides, f"--input llrs.npy --arithmetic {arithmetic}")["frames"]
    result = config.decode(llrs, arithmetic)
    assert digits(result.payload) == [frame["payload"] for frame in frames]
    for name in ["crc_ok", "retried", "quality"]:
        assert getattr(result, name).tolist() == [frame[name] for frame in frames]
    assert result.retried.any() and result.crc_ok.any()


@pytest.mark.filterwarnings("ignore:.*no LLR is negative")
def test_any_dtype_layout_and_number_of_axes_gives_the_same():
    config = polarflip.Config(overrides=SMALL)
    llrs = np.round(noisy(config, 40))
    wanted = config.decode(llrs)
    unaligned = np.frombuffer(b"\0" + llrs.tobytes(), offset=1).reshape(llrs.shape)
    forms = [llrs.astype(dtype) for dtype in ["i1", "i2", "i8", "f2", "f4", ">f8", "g"]]
    forms += [np.asfortranarray(llrs), np.repeat(llrs, 2, axis=1)[:, ::2], llrs.tolist(), unaligned]
    for form in forms:
        assert_same(config.decode(form), wanted)
    assert_same(config.decode(abs(llrs).astype("u1")), config.decode(abs(llrs)))
    assert_same(config.decode_bytes(config.quantize(llrs)), wanted)
    assert_same(config.decode_bytes(config.quantize(llrs).astype(float)), wanted)

    stacked, one = config.decode(llrs.reshape(4, 10, 32)), config.decode(llrs[13])
    assert stacked.payload.shape == (4, 10, 12) and stacked.retried.shape == (4, 10)
    assert one.crc_ok.shape == () and one.payload.tolist() == stacked.payload[1, 3].tolist()
    assert config.decode(llrs[:0]).payload.shape == (0, 12)
    for dtype in [bool, "u1", "f4"]:
        payload = np.asfortranarray(wanted.payload.astype(dtype))
        assert config.encode(payload)[7].tolist() == config.encode(payload[7].tolist()).tolist()


def with_entry(shape, index, value):
    array = np.ones(shape)
    array[index] = value
    return array


@pytest.mark.parametrize(
    ("method", "argument", "error", "message"),
    [
        ("decode", np.ones((3, 31)), ValueError, r"shape \(3, 31\).*length 32$"),
        ("decode", np.ones((32, 3)), ValueError, "transpose it"),
        ("decode", 1.0, ValueError, r"shape \(\)"),
        ("decode", with_entry((2, 5, 32), (1, 2, 7), np.nan), ValueError, r"\[1, 2, 7\] is NaN"),
        ("decode", np.ones(32, complex), TypeError, "complex128"),
        ("decode", np.ones(32, bool), TypeError, "bool"),
        ("decode", np.ma.masked_all(32), ValueError, "masked"),
        ("quantize", with_entry(32, 9, np.nan), ValueError, r"llrs\[9\] is NaN"),
        ("cosim", with_entry(32, 9, np.nan), ValueError, r"llrs\[9\] is NaN"),
        ("cosim", np.ones((0, 32)), ValueError, "there are none"),
        ("decode_bytes", with_entry(32, 4, 128), ValueError, r"values\[4\] is 128"),
        ("decode_bytes", with_entry(32, 4, 0.5), ValueError, r"values\[4\] is 0.5"),
        ("encode", with_entry((2, 12), (1, 3), -1), ValueError, r"payloads\[1, 3\] is -1"),
        ("encode", with_entry(12, 3, np.nan), ValueError, r"payloads\[3\] is NaN"),
        ("trace", np.ones((2, 32)), ValueError, "one block"),
        ("simulate", np.nan, ValueError, "ebn0_db: NaN"),
    ],
)
def test_a_wrong_array_is_named(method, argument, error, message):
    with pytest.raises(error, match=message):
        getattr(polarflip.Config(overrides=SMALL), method)(argument)


def test_wrong_settings_are_named(monkeypatch):
    with pytest.raises(ValueError, match=r'overrides\["code.n"\].*100 is not a power of two'):
        polarflip.Config(overrides={"code.n": 100})
    with pytest.raises(TypeError, match="code.n is None"):
        polarflip.Config(overrides={"code.n": None})
    with pytest.raises(TypeError, match="flatnonzero"):
        polarflip.Config(overrides={"code.frozen": np.ones(128, bool)})
    with pytest.raises(FileNotFoundError, match="missing.toml"):
        polarflip.Config("missing.toml")
    config = polarflip.Config(overrides=SMALL)
    with pytest.raises(ValueError, match="arithmetic: unknown variant `double`"):
        config.decode(np.ones(32), "double")
    with pytest.raises(ValueError, match="errors is -1"):
        config.simulate(errors=-1)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(polarflip.ToolError, match="verilator"):
        config.cosim()


def test_a_config_is_read_back_and_pickled(command):
    Path("own.toml").write_text('name = "own"\n[code]\nn = 64\nk = 20\n[decoder]\nlist = 2')
    config = polarflip.Config(Path("own.toml"), {"decoder": {"list": np.int64(8)}})
    assert (config.name, config.decoder.list_size, config.code.rate) == ("own", 8, 20 / 64)
    described = command("describe own.toml", {"decoder.list": 8})
    described.update(nodes=tuple(described["nodes"]), retry_nodes=())
    np.testing.assert_equal(dataclasses.asdict(config.code), described)

    other = config.with_code(nr="dci", k=40, e=108)
    os.chdir("..")
    loaded = pickle.loads(pickle.dumps(other))
    assert (loaded.code.nr, loaded.code.e, loaded.decoder) == ("dci", 108, config.decoder)


def test_an_edit_of_the_file_changes_no_copy_of_a_config():
    Path("own.toml").write_text("[decoder]\nlist = 2")
    config = polarflip.Config("own.toml")
    pickled = pickle.dumps(config)
    Path("own.toml").write_text("[decoder]\nlist = 16")
    copies = copy.copy(config), copy.deepcopy(config), pickle.loads(pickled), config.with_code(k=9)
    assert [other.decoder.list_size for other in copies] == [2] * 4


def test_the_larger_list_rescues_frames_that_two_paths_lose():
    config = polarflip.Config(overrides={"decoder.list": 2, "decoder.retry": "list"})
    assert config.decoder.retry_list == 32 and config.code.retry_nodes != config.code.nodes
    random = np.random.default_rng(1)
    payloads = random.integers(0, 2, (500, 64))
    llrs = 3.2 * (1 - 2.0 * config.encode(payloads) + random.normal(0, 0.79, (500, 128)))
    result = config.decode(llrs)
    rescued = (result.retries == 1) & (result.payload == payloads).all(axis=1)
    assert rescued.sum() > 0.7 * (result.retries == 1).sum() > 30


def test_the_pickle_of_a_release_still_loads(root):
    config = pickle.loads((root / "tests/data/b0b8702/config.pickle").read_bytes())
    assert repr(config) == "<polarflip.Config DCI A=40, E=108, L=8, retry guided>"


def test_with_code_edits_an_nr_code_and_reaches_the_simulation():
    config = polarflip.Config().with_code(nr="dci", k=40, e=108)
    assert repr(config.with_code(rnti=5)) == repr(config)
    assert (config.with_code(rnti=5).encode(np.ones(40)) != config.encode(np.ones(40))).any()
    with pytest.warns(UserWarning, match="drops the NR code"):
        config.with_code(k=50)
    codes = polarflip.Config().with_code(k=110), polarflip.Config(overrides={"code.k": 110})
    [ours], [wanted] = (own.simulate(2, "ca-scl", max_frames=500) for own in codes)
    assert ours.bler == wanted.bler > 0.4


def test_a_frozen_set_comes_from_an_array():
    frozen = np.array([0, 1, 2, 3, 4, 5, 8, 9])
    code = {"n": 16, "crc": "0x3/3", "frozen": frozen}
    config = polarflip.Config(overrides={"code": code})
    assert config.code.k == 5 and config.code.frozen_positions.tolist() == frozen.tolist()
    # The transform is its own inverse.
    transform = np.array([[row & column == column for column in range(16)] for row in range(16)])
    inputs = config.encode(np.eye(5)) @ transform % 2
    assert not inputs[:, frozen].any() and (inputs[:, [6, 7, 10, 11, 12]] == np.eye(5)).all()
    with pytest.warns(UserWarning, match="implausible"):
        polarflip.Config(overrides={"code": {**code, "frozen": 15 - frozen}})


def test_simulation_equals_the_commands(command):
    options = "--ebn0 1,3 --decoder ca-scl --decoder guided --seed 5 --errors 30 --gain-at 0.2"
    wanted = command("simulate", SMALL, options)["curves"]
    config = polarflip.Config(overrides=SMALL)
    curves = config.simulate([1, 3], ["ca-scl", "guided"], seed=5, errors=30, max_frames=1e7)
    for curve, theirs in zip(curves, wanted, strict=True):
        assert curve.label == theirs["label"]
        assert curve.crossing(0.2) == tuple(theirs["crossing"].values())
        for name in theirs["points"][0]:
            assert getattr(curve, name).tolist() == [point[name] for point in theirs["points"]]


def test_ctrl_c_ends_a_simulation():
    # A shell starts a job in the background with SIGINT ignored, and Python then leaves it so.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        polarflip.Config().simulate(10, max_seconds=60, checkpoint="counts.json")
    assert json.loads(Path("counts.json").read_text())["curves"][0]["points"][0]["frames"] < 10**7


@pytest.mark.parametrize(
    "call",
    [
        lambda config, slow: slow.decode(noisy(slow, 1, sigma=3)),
        lambda config, slow: slow.decode(noisy(slow, 1, sigma=3), "exact"),
        lambda config, slow: slow.trace(noisy(slow, 1, sigma=3)[0]),
        lambda config, slow: slow.simulate(-5, threads=2),
        lambda config, slow: config.vectors(frames=10**12),
        lambda config, slow: config.cosim(frames=10**9),
    ],
)
@pytest.mark.filterwarnings("ignore:.*floating point")
def test_ctrl_c_ends_every_long_call_and_leaves_no_file(call, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(Path.cwd()))
    attempts = {"decoder.retry": "single", "decoder.flips": 8, "decoder.attempts": 65535}
    slow = polarflip.Config(overrides={"code.n": 1024, "code.crc": "32-GZIP", **attempts})
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call(polarflip.Config(overrides=SMALL), slow)
    assert [path for path in Path().rglob("*") if path.is_file()] == []


@pytest.mark.parametrize("method", ["decode", "quantize"])
def test_an_array_gets_the_warnings_of_a_file(method):
    config = polarflip.Config()
    llrs, call = noisy(config, 50), getattr(config, method)
    for wrong, warning in [
        ((llrs < 0).astype(int), "hard bits"),
        (config.quantize(llrs).view(np.uint8), "unsigned words of 8 bits"),
        (llrs * 100, "most LLRs saturate; try multiplying"),
    ]:
        with pytest.warns(UserWarning, match=warning) as caught:
            call(wrong)
        assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        call(llrs)
        call(np.concatenate([np.abs(llrs), llrs]))


def test_a_simulation_warns_of_an_idle_level():
    with pytest.warns(UserWarning, match="level_offset_db has no effect"):
        polarflip.Config().simulate(1, arithmetic="float", level_offset_db=3, max_frames=1)


def test_other_threads_run_while_a_batch_is_decoded():
    config, ticks = polarflip.Config(), 0
    worker = threading.Thread(target=config.decode, args=[noisy(config, 5000)])
    worker.start()
    while worker.is_alive():
        ticks += 1
        time.sleep(0.001)
    assert ticks > 20


def test_vectors_hold_what_decode_and_trace_give():
    config = polarflip.Config(overrides=SMALL)
    llrs = noisy(config, 20)
    counts, result = config.vectors("own", llrs, trace=True), config.decode(llrs)
    assert (counts.frames, counts.retried) == (20, result.retried.sum())
    frames = [json.loads(line) for line in Path("own/frames.jsonl").read_text().splitlines()]
    retried = result.retried.argmax()
    assert config.trace(llrs[retried]) == frames[retried]["passes"]
    assert len(frames[retried]["passes"]) == 2
    assert (
        config.trace_results(frames[retried]["llrs"], as_bytes=True) == frames[retried]["results"]
    )


@pytest.mark.parametrize("encoder", [False, True])
def test_the_directed_set_equals_the_commands(command, encoder):
    counts = polarflip.Config(overrides=SMALL).vectors("ours", corners=True, encoder=encoder)
    options = f"--corners --out theirs {'--encoder' * encoder}"
    assert dataclasses.asdict(counts) == command("vectors", SMALL, options)
    assert counts.classes["all-zeros"] > 0
    assert Path("ours/input.hex").read_text() == Path("theirs/input.hex").read_text()


NR = {"code.nr": "uci", "hardware.architecture": "multiplexed", "decoder.any_rnti": True}


def test_an_nr_block_is_decoded_by_its_own_code_and_reports_its_rnti():
    core = polarflip.Config(overrides=NR)
    own = core.with_code(nr="dci", k=40, e=108, rnti=0x4601)
    payloads = np.random.default_rng(1).integers(0, 2, (3, 40))
    llrs = 4.0 - 8.0 * own.encode(payloads)
    for given, as_bytes in [(llrs, False), (own.quantize(llrs), True)]:
        result = core.decode_nr(given, "dci", 40, 108, rnti=9, as_bytes=as_bytes)
        assert np.array_equal(result.payload, payloads) and result.rnti.tolist() == [0x4601] * 3
    assert not core.decode_nr(llrs[0], "dci", 40, 108, 0x4601).retried
    for arguments, message in [(("dci", 11, 108), "A: 11"), (("dcx", 40, 108), "`dcx` is not")]:
        with pytest.raises(ValueError, match=message):
            core.decode_nr(llrs, *arguments)


def test_the_words_are_those_of_the_vectors():
    widths = {"hardware.llrs_per_beat": 16, "hardware.bits_per_beat": 64}
    keys = {**NR, **widths, "hardware.sideband": "in-band", "decoder.retry": "list"}
    code = {"nr": "dci", "k": 40, "e": 108, "rnti": 7}
    polarflip.Config(overrides=keys).vectors("own", frames=1, block_codes=[code], retry_list=8)
    frame = json.loads(Path("own/frames.jsonl").read_text())
    words = [
        bytes.fromhex(Path("own", name).read_text().split()[0][-digits:])[::-1]
        for name, digits in [("input.hex", 32), ("expected.hex", 16)]
    ]
    request = polarflip.Request("dci", 40, 108, 7, any_rnti=True, retry_list=8)
    assert request.pack(16) == words[0] and polarflip.Request.unpack(words[0]) == request
    status = polarflip.Status.unpack(words[1])
    assert (status.crc_ok, status.quality) == (frame["crc_ok"], frame["quality"])
    assert status.rnti == (frame["passed_rnti"] or 0) and status.pack(8) == words[1]
    with pytest.raises(ValueError, match="rnti is 65536"):
        polarflip.Request("dci", 40, 108, 65536).pack()


def test_bytes_reach_the_vectors_unchanged():
    config = polarflip.Config(overrides=SMALL)
    values = np.arange(-128, 128).reshape(8, 32)
    config.vectors("own", values, as_bytes=True)
    frames = [json.loads(line) for line in Path("own/frames.jsonl").read_text().splitlines()]
    assert [frame["llrs"] for frame in frames] == values.tolist()
    with pytest.raises(ValueError, match=r"llrs\[7, 31\] is 128"):
        config.cosim(values + 1, as_bytes=True)


def test_generate_vectors_and_cosim_equal_the_commands(command):
    config = polarflip.Config(overrides=SMALL)
    generated = config.generate("ours", encoder=True)
    files = command("generate", SMALL, "--encoder --out theirs")["files"]
    assert generated.files == [Path("ours", name) for name in files]
    assert generated.files[0].read_text() == Path("theirs", files[0]).read_text()

    counts = config.vectors(frames=30, ebn0_db=1, seed=3)
    options = "--frames 30 --ebn0 1 --seed 3"
    assert dataclasses.asdict(counts) == command("vectors", SMALL, f"{options} --out other")
    report = config.cosim(frames=30, ebn0_db=1, seed=3, stall=0.2)
    assert dataclasses.asdict(report) == command("cosim", SMALL, f"{options} --stall 0.2")
    assert report and report.first_pass_cycles == generated.first_pass_cycles

    other = polarflip.Config(overrides={**SMALL, "decoder.retry": "none"})
    report = other.cosim(noisy(config, 50), verilog=generated.files[0])
    assert not report and report.first_mismatch.what


def test_the_fading_example_shows_the_gain_of_the_retry(root, run):
    table = run(Path(sys.executable), root / "examples/python/fading_link.py", "--blocks 400")
    rates = np.loadtxt(table.splitlines()[1:])[:, 1:]
    plain, votes, guided = rates.sum(axis=0)
    assert plain > votes > guided and rates[0, 0] > 0.1 > 0.02 > rates[-1, 0]
    assert "guided retry" in Path("fading_link.svg").read_text()


def test_design_gives_a_config_for_a_length_of_its_own(monkeypatch):
    monkeypatch.setenv("POLARFLIP_YOSYS", "/usr/bin/yosys")
    with pytest.raises(ValueError, match="normal approximation"):
        polarflip.design(64, 128, 1e-3, ebn0_db=2)
    keys = {"decoder": {"list": 1, "retry": "none"}, "fixed.channel_bits": 4}
    asked = {"target": "xc7", "overrides": keys}
    with pytest.raises(ZeroDivisionError):
        polarflip.design(8, 24, 2e-2, **asked, progress=lambda _: 1 / 0)
    stages = []
    found = polarflip.design(8, 24, 2e-2, **asked, out="a.toml", progress=stages.append)
    assert found.is_complete and found.chosen in found.candidates and len(stages) > 2
    assert found.chosen.config == Path("a.toml").read_text()
    assert found.bound_db < found.chosen.ebn0_db and found.chosen.errors.high <= 2e-2
    config = found.chosen.load()
    payloads = np.eye(8, dtype=np.uint8)
    assert config.encode(payloads).shape == (8, 24)
    assert np.array_equal(config.decode(4.0 - 8.0 * config.encode(payloads)).payload, payloads)
