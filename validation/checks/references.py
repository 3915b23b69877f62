"""The exact methods against which a heuristic is checked, and which of them fit an instance."""

from collections.abc import Sequence
from importlib.util import find_spec

from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.result import OPTIMAL_GAP, Result
from validation.checks.solvers import run
from validation.independent.exhaustive import can_exhaust, exhaust

#: In the order in which they run: the surest and quickest first.
REFERENCES = ("exhaustive", "linearized", "enumerated", "conic")
#: The largest sizes chosen unasked: in columns for enumerated, else in lanes, which are
#: stages x suppliers x sites x zones.
_LIMITS = {"linearized": 1_000_000, "enumerated": 20_000, "conic": 100}


def fitting_references(instance: Instance) -> list[str]:
    """The references that can be expected to finish on an instance with explicit scenarios."""
    return ["exhaustive"] * can_exhaust(instance) + fitting_models(instance, _LIMITS)


def fitting_models(instance: Instance, limits: dict[str, int]) -> list[str]:
    """The exact models that are installed, within their limit of size, and able to state it."""
    import formulations

    stages = (1 + len(instance.scenarios)) * len(instance.products)
    lanes = stages * len(instance.suppliers) * len(instance.sites) * len(instance.zones)
    if lanes > max(limits.values()):
        return []
    sizes = {"linearized": lanes, "enumerated": formulations.column_count(instance)}
    if find_spec("pyscipopt"):
        sizes["conic"] = lanes
    return [m for m, size in sizes.items() if size <= limits[m] and not refuses(m, instance)]


def refuses(method: object, instance: Instance) -> bool:
    """Whether it is a linear model, and the instance has split demand with stock costs."""
    if not (instance.split_demand and method in ("linearized", "enumerated")):
        return False
    from formulations.sizes import is_convex

    return not is_convex(instance)


def chosen_references(names: str | Sequence[str]) -> list[str]:
    """The named references, in the order in which they run."""
    names = [names] if isinstance(names, str) else names
    for name in names:
        if name not in REFERENCES:
            raise InputError(f'reference: "{name}" is unknown; give one of {", ".join(REFERENCES)}')
    return [name for name in REFERENCES if name in names]


def run_reference(
    instance: Instance,
    name: str,
    *,
    time_limit: float,
    seed: int,
    threads: int,
    gap: float = OPTIMAL_GAP,
) -> Result:
    """Solve from nothing: no reference is ever given a design or a bound to start from."""
    if name == "exhaustive":
        return exhaust(instance)
    return run(instance, name, gap=gap, time_limit=time_limit, seed=seed, threads=threads)


def is_proof(result: Result) -> bool:
    """Whether a reference settled its instance."""
    return result.status in ("optimal", "infeasible") and result.stopped_by != "time_limit"
