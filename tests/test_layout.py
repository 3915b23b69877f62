"""What the import contracts cannot say."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
TREES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        file.read_bytes()
    )
    for package in ("netdesign", "formulations", "validation")
    for file in (ROOT / package).rglob("*.py")
}


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in TREES else node.module for name in names)


def test_no_cycle_passes_through_a_package_s_own_module():
    """The contract compares siblings, so it misses a module that imports its own `__init__`."""
    graph = {name: set(imported(tree)) & set(TREES) for name, tree in TREES.items()}
    graph["netdesign.conveniences"] = set()
    assert set(TopologicalSorter(graph).static_order()) == set(TREES)


def test_no_class_name_is_used_twice():
    nodes = (node for tree in TREES.values() for node in tree.body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_command_line_and_the_registry_load_nothing_heavy():
    code = "import sys, netdesign.cli.app, netdesign.problem.registry; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"numpy", "numba", "pyomo"}.isdisjoint(loaded)
