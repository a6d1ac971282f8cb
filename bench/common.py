"""Runs the release binary, and keeps the docs' tables in step with what it measures."""

import hashlib
import json
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
BINARY = os.environ.get("POLARFLIP", str(ROOT / "target/release/polarflip"))
RESULTS = ROOT / "build/bench"

Json = dict[str, Any]
T = TypeVar("T")


@cache
def progress_folder() -> Path:
    """Holds what has been measured with this binary and these examples, and with no others."""
    inputs = [Path(BINARY), *sorted(ROOT.glob("examples/*.toml"))]
    folder = RESULTS / hashlib.sha256(b"".join(map(Path.read_bytes, inputs))).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def once(step: str, measure: Callable[[], T]) -> T:
    """Takes the result of a `step` from an earlier run, if that got so far. It must suit JSON."""
    path = progress_folder() / f"{hashlib.sha256(step.encode()).hexdigest()[:16]}.step"
    if not path.exists():
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps({"step": step, "result": measure()}))
        partial.replace(path)
    result: T = json.loads(path.read_text())["result"]
    return result


def arguments(config: str) -> list[str]:
    """A config file, if any, and `--set` before each KEY=VALUE."""
    return [
        part for word in config.split() for part in (["--set", word] if "=" in word else [word])
    ]


def polarflip(command: str, config: str, *options: str) -> Json:
    line = [BINARY, command, *arguments(config), *options, "--json"]
    print("$ polarflip", *line[1:], flush=True)
    done = subprocess.run(line, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"polarflip {command} ended with status {done.returncode}")
    result: Json = json.loads(done.stdout)
    return result


def simulate(name: str, config: str, decoders: dict[str, str], options: str) -> dict[str, Json]:
    """Each labelled decoder's curve. An interrupted run resumes from its counts."""
    out = f"--out={progress_folder()}/{name}.json"
    specs = [f'--decoder={spec},label="{label}"' for label, spec in decoders.items()]
    report = polarflip("simulate", config, *specs, *options.split(), out)
    return {curve["label"]: curve for curve in report["curves"]}


def plot_option(name: str, option: str = "--plot") -> str:
    return f"{option}=build/bench/{name}.png"


def publish_plot(name: str) -> None:
    (ROOT / "docs/figures").mkdir(exist_ok=True)
    shutil.copyfile(RESULTS / f"{name}.png", ROOT / f"docs/figures/{name}.png")


def gain(curve: Json, baseline: Json) -> str:
    """How much less Eb/N0 the curve needs for its BLER, with the 95% margin."""
    ours, theirs = curve["crossing"], baseline["crossing"]
    margin = (ours["margin_db"] ** 2 + theirs["margin_db"] ** 2) ** 0.5
    return f"{theirs['db'] - ours['db']:z.2f} ± {margin:.2f}"


def rate(value: float) -> str:
    return f"{value:.2e}".replace("e-0", "e-")


def read_table(page: str, name: str) -> list[list[str]]:
    """The rows below the header of the table that follows the comment `<!-- name -->`."""
    lines = _table(name).findall((ROOT / "docs" / page).read_text())[0][1].splitlines()
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines[2:]]


def write_table(page: str, name: str, header: str, rows: Sequence[Sequence[object]]) -> None:
    columns = header.split("|")
    lines = [columns, ["---"] * len(columns), *rows]
    table = "".join(f"| {' | '.join(str(cell).strip() for cell in line)} |\n" for line in lines)
    print(table)
    path = ROOT / "docs" / page
    text, count = _table(name).subn(lambda found: found[1] + table, path.read_text())
    if count != 1:
        raise SystemExit(f"{path} has no comment <!-- {name} -->")
    path.write_text(text)


def _table(name: str) -> re.Pattern[str]:
    return re.compile(rf"(<!-- {name} -->\n)((?:\|.*\n)*)")
