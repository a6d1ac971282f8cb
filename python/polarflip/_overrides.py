"""Writes Python values as the `KEY=VALUE` assignments that a config takes."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np


def assignments(overrides: Mapping[str, Any]) -> list[str]:
    """One `KEY=VALUE` for each key. Takes both `{"code.n": 64}` and `{"code": {"n": 64}}`."""
    found = []
    for key, value in overrides.items():
        if isinstance(value, Mapping):
            found += assignments({f"{key}.{inner}": own for inner, own in value.items()})
        elif key == "code.frozen" and np.asarray(value).dtype == bool:
            raise TypeError("code.frozen takes positions; of a mask, give np.flatnonzero(mask)")
        else:
            found.append(f"{key}={_toml(key, value)}")
    return found


def code_keys(code: Mapping[str, Any]) -> str:
    return ",".join(assignments(code))


def _toml(key: str, value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic) and value.dtype != np.longdouble:
        return _toml(key, value.tolist())
    if isinstance(value, os.PathLike):
        return _toml(key, os.fspath(value))
    if isinstance(value, Mapping):
        return "{" + code_keys(value) + "}"
    if isinstance(value, list | tuple | range | set):
        return "[" + ",".join(_toml(key, item) for item in value) + "]"
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, int | str):
        return json.dumps(value, ensure_ascii=False)
    raise TypeError(f"{key} is {value!r}, but a config holds only numbers, text and lists")
