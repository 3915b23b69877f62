"""The kinds of Pyomo component that a model may hold. Any other is refused."""

import logging
from collections.abc import Collection, Mapping
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.kernel.base import ICategorizedObject

from netdesign.problem.errors import InputError

#: The kinds that are read, and those that restrict nothing by themselves.
_KNOWN = {
    *("Block", "Constraint", "Objective", "Var", "BooleanVar", "Suffix"),
    *("Set", "SetOf", "RangeSet", "ContinuousSet", "Param", "Expression"),
    *("BuildAction", "BuildCheck", "ExternalFunction", "Port"),
}
#: The transformation that states a kind as constraints.
_TRANSFORMATIONS = {
    "Disjunction": "gdp.bigm",
    "Disjunct": "gdp.bigm",
    "LogicalConstraint": "core.logical_to_linear",
    "Complementarity": "mpec.simple_disjunction",
    "Arc": "network.expand_arcs",
    "DerivativeVar": "dae.finite_difference",
    "Integral": "dae.finite_difference",
}
#: AMPL's way to declare special ordered sets.
_SOS_SUFFIXES = ("sosno", "ref", "sos", "sosref")


def check_components(model: Any, also: Collection[str] = ()) -> None:
    """Refuse each active component that would be left out, unless its kind is in `also`."""
    if not model.active:
        raise InputError("model: it is deactivated; call its activate()")
    problems = []
    for block in model.block_data_objects(active=True):
        for component in block.component_objects(active=True, descend_into=False):
            name, kind = component.name, component.ctype.__name__
            if kind == "Suffix":
                problems += _suffix_problems(component)
            elif kind == "BooleanVar":
                problems += _boolean_problems(component)
            elif kind == "Constraint" and isinstance(component, Mapping):  # Pyomo cannot list it.
                problems.append(_unsupported(name, "MatrixConstraint"))
            elif kind not in _KNOWN and kind not in also and _in_force(component):
                problems.append(_unsupported(name, kind))
        problems += [
            f"{name}: a part from pyomo.kernel is not supported; make it with pyomo.environ"
            for name, value in vars(block).items()
            if isinstance(value, ICategorizedObject) and value.active
        ]
    if problems:
        raise InputError(*problems)


def _in_force(component: Any) -> bool:
    if not isinstance(component, IndexedComponent):
        return True
    if component.ctype is IndexedComponent and component.is_reference():
        return False  # Another name for parts of several kinds, which are checked where they are.
    return any(getattr(member, "active", True) for member in component.values())


def _unsupported(name: str, kind: str) -> str:
    cure = "state it as Constraints"
    if kind in _TRANSFORMATIONS:
        cure += f', as TransformationFactory("{_TRANSFORMATIONS[kind]}").apply_to(model) does'
    return f"{name}: the component {kind} is not supported; {cure}"


def _suffix_problems(suffix: Any) -> list[str]:
    exported = suffix.export_enabled() and len(suffix) > 0
    if exported and suffix.local_name in _SOS_SUFFIXES:
        return [_unsupported(suffix.name, "Suffix for special ordered sets")]
    if exported or suffix.import_enabled():  # Hints and duals have no bearing on the optimum.
        logging.getLogger("netdesign").warning(
            "suffix %s: it is not used, since no suffix passes to or from the solver", suffix.name
        )
    return []


def _boolean_problems(component: Any) -> list[str]:
    """Solvers see only a Boolean's binary, which Pyomo does not fix along with it."""
    return [
        f"variable {boolean.name}: it is fixed, but its binary {binary.name} is not fixed to "
        "match; fix that too"
        for boolean in component.values()
        if boolean.fixed
        and (binary := boolean.get_associated_binary()) is not None
        and not (binary.fixed and binary.value == boolean.value)
    ]


def set_booleans(model: Any) -> None:
    """Give each Boolean variable the value of its binary."""
    for boolean in model.component_data_objects(pyo.BooleanVar):
        binary = boolean.get_associated_binary()
        if binary is not None and binary.value is not None and not boolean.fixed:
            boolean.set_value(bool(round(binary.value)))
