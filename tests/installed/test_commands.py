"""The command of the crate and of the wheel, and the C library."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

SMALL = "--set code.n=32 --set code.k=12 --set code.crc=nr6 --set decoder.list=2"


@pytest.mark.parametrize("package", ["crate", "venv", "c"])
def test_the_main_job_runs_from_an_empty_folder(installed, run, package):
    command = installed / package / "bin/polarflip"
    run(command, "init")
    run(command, f"generate polarflip.toml {SMALL} --encoder --out core")
    assert "module polarflip_decoder(" in Path("core/polarflip_decoder.v").read_text()
    report = json.loads(run(command, f"cosim polarflip.toml {SMALL} --frames 100 --json"))
    assert (report["frames"], report["mismatches"]) == (100, 0)
    assert "wrote 10 frames" in run(command, f"vectors polarflip.toml {SMALL} --frames 10")
    run(command, "generate --set code.n=100", status=2)


def test_one_wheel_serves_every_python(installed):
    [wheel] = (installed / "wheel").glob("*.whl")
    assert "-cp310-abi3-" in wheel.name


@pytest.mark.parametrize("is_static", [False, True])
def test_a_c_program_builds_with_pkg_config(installed, root, run, monkeypatch, is_static):
    monkeypatch.setenv("PKG_CONFIG_PATH", str(installed / "c/lib/pkgconfig"))
    monkeypatch.delenv("LD_LIBRARY_PATH", raising=False)
    flags = run("pkg-config --cflags --libs polarflip", "--static" * is_static)
    if is_static:
        flags = flags.replace("-lpolarflip", "-l:libpolarflip.a")
    run("cc -Wall -Werror -o caller", root / "tests/c_library.c", flags)
    assert ("[libpolarflip.so.0]" in run("readelf --dynamic caller")) != is_static
    slot = "slot --set hardware.slots=2 --index 1 --code nr=dci,k=40,e=108,rnti=7"
    assert run("./caller") == run(installed / "c/bin/polarflip", slot)


def test_the_shared_library_exports_its_header_and_nothing_else(installed, run):
    header = (installed / "c/include/polarflip.h").read_text()
    exported = run("nm --dynamic --defined-only -j", installed / "c/lib/libpolarflip.so")
    assert set(exported.split()) == set(re.findall(r"(polarflip_\w+)\(", header))


def test_install_says_at_once_what_it_needs(root):
    check = [root / "scripts/install-library", "--check"]
    ran = subprocess.run(check, env={**os.environ, "CC": "false"}, capture_output=True, text=True)
    assert ran.returncode == 1 and "takes GNU ld's options" in ran.stderr
