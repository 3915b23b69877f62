"""What a study records about its instances and the machine that ran it."""

import contextlib
import dataclasses
import hashlib
import math
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.limits import MAX_LANES
from netdesign.problem.sparse import Sparse, dense, held

#: Together they are netdesign.
PACKAGES = ("netdesign", "formulations", "validation")
#: The name of their digest among the versions.
SOURCE = "netdesign source"
_VERSIONED = ("netdesign", "numpy", "numba", "pyomo", "highspy", "pyscipopt", "distributed")


def environment() -> dict[str, Any]:
    """Package versions, a digest of netdesign's own source among them, and hardware."""
    versions = {"python": platform.python_version()}
    for package in _VERSIONED:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    versions[SOURCE] = source_digest()
    processor, memory = platform.machine(), None
    with contextlib.suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(n for n in lines if n.startswith("model name")).partition(":")[2].strip()
    with contextlib.suppress(AttributeError, OSError, ValueError):
        memory = round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30, 1)
    hardware = {"processor": processor, "cores": os.cpu_count(), "memory_gib": memory}
    return {"versions": versions, "hardware": hardware | {"system": platform.platform()}}


def source_digest() -> str:
    """Tells two copies of netdesign apart, though they have the same version number."""
    root = Path(__file__).parents[2]
    files = [file for package in PACKAGES for file in (root / package).rglob("*.py")]
    modules = (file for file in files if all(map(str.isidentifier, _name(file, root))))
    listed = sorted((_name(file, root), file_digest(file)) for file in modules)
    return hashlib.sha256(repr(listed).encode()).hexdigest()[:12]


def _name(file: Path, root: Path) -> tuple[str, ...]:
    return file.relative_to(root).with_suffix("").parts


def file_digest(file: Path) -> str:
    """A digest of a file of code, whichever way its lines end."""
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:12]


def fingerprint(instance: Instance) -> str:
    """A digest of an instance's contents, however its arrays happen to be stored.

    Fields at their default are left out, so that a field added later changes no digest.
    """
    digest = hashlib.sha256()
    for field in sorted(dataclasses.fields(instance), key=lambda field: field.name):
        value: Any = (instance.stored if field.name in FIELDS else instance.__getattribute__)(
            field.name
        )
        if isinstance(value, Sparse) and math.prod(value.shape) > MAX_LANES:
            digest.update(value.pairs.astype("<i8").tobytes())
            value = held(value)
        if field.name in FIELDS:
            array = _smallest(dense(value))
            default = FIELDS[field.name].default
            if array.size > 1 or default is None or not _same(array.item(), default):
                digest.update(f"{field.name}{array.shape}".encode())
                digest.update(
                    np.where(np.isnan(array), np.nan, array + 0.0).astype("<f8").tobytes()
                )
        elif field.name == "scenarios":
            for s in value:
                row = s.name, float(s.probability), sorted(s.sites_down), sorted(s.suppliers_down)
                digest.update(repr(row).encode())
        elif value != field.default:
            number = isinstance(value, int | float)
            digest.update(repr((field.name, float(value) if number else value)).encode())
    return digest.hexdigest()[:16]


def _smallest(array: Any) -> Any:
    for axis in range(array.ndim):
        first = array.take([0], axis)
        if _same(array, first):
            array = first
    return array


def _same(one: Any, other: Any) -> bool:
    return bool(np.all((one == other) | (np.isnan(one) & np.isnan(other))))
