"""These tests run on the copies that scripts/test-installed has installed."""

import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def installed():
    return Path(os.environ["INSTALLED"])


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run():
    """Runs a program, and gives what it prints. Each word of a string is an argument."""

    def run(*parts, status=0):
        words = [word for part in parts for word in (part.split() if type(part) is str else [part])]
        ran = subprocess.run(words, capture_output=True, text=True)
        assert ran.returncode == status, ran.stdout + ran.stderr
        return ran.stdout

    return run
