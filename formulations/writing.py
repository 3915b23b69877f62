"""Write a model as an LP or MPS file."""

import io
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import RangedExpression
from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from formulations.backends.domains import Span, open_ends
from formulations.backends.plain import plain_model, terms
from formulations.backends.program import Row, no_clock
from formulations.backends.translation import Translator, constraints
from formulations.extensions.additions import conditioned, read_variables
from formulations.extensions.changes import added_constraints
from formulations.extensions.components import check_components
from formulations.extensions.extension import open_end_refusal
from formulations.models.network import Formulation
from netdesign.files.atomic import check_writable, replacing
from netdesign.problem.errors import InputError

#: Of each part of a name. Five parts stay well within the 255 characters that readers allow.
_LONGEST = 32
#: Of a whole name, which may have more parts.
_LONGEST_NAME = 220


def check_target(path: str | os.PathLike[str]) -> None:
    """Refuse a path where no model can be written."""
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: the format is unknown; end the name in .lp or .mps")
    check_writable(path)


def write(formulation: Formulation, path: str | os.PathLike[str], zero: Sequence[int]) -> None:
    """Write a model, with the columns in `zero` held at 0, in the format of the path's suffix."""
    with PauseGC():
        model, originals = _plain(formulation, zero)
    labels = _Labels()
    names = {key: labels(original) for key, original in originals}

    def label(member: Any) -> str:
        return names.get(id(member)) or labels(member)

    with replacing(path) as scratch:
        if scratch.suffix.lower() == ".mps":
            # Or a variable that stands only in cones gets no column, which some readers refuse.
            options = {"include_all_variable_bounds": True, "labeler": label}
            ProblemWriter_mps()(model, str(scratch), lambda _: True, options)
            if pyo.SOSConstraint in model.collect_ctypes():
                # Pyomo heads each set with "SOS", and readers take that only once.
                head, heading, rest = scratch.read_text(encoding="ascii").partition("\nSOS\n")
                rest = rest.replace("\nSOS\n", "\n")
                scratch.write_text(head + heading + rest, encoding="ascii")
        else:
            text = io.StringIO()
            LPWriter().write(model, text, labeler=label)
            # Pyomo writes a square as "x ^ 2", which SCIP cannot read.
            scratch.write_text(text.getvalue().replace(" ^ 2\n", " ^2\n"), encoding="ascii")


def _plain(formulation: Formulation, zero: Sequence[int]) -> tuple[Any, list[tuple[int, Any]]]:
    """The model as a solve reads it, and the original of each part of that, by the part's id.

    Given the user's own model, Pyomo's two writers drop, misread or fail on different things.
    """
    model = formulation.model
    check_components(model, also=["SOSConstraint"])
    objective, added = _objective(model), added_constraints(formulation, no_clock)
    ordered = list(model.component_data_objects(pyo.SOSConstraint, active=True))
    translator = Translator(formulation.variables, no_clock, quadratic=True)
    read_variables(model, [*added, *ordered, *objective], translator)
    variables, is_added = translator.variables, set(map(id, added))
    rows = [(each, translator.row(each)) for each in constraints(model)]
    goal = translator.row(objective[0]) if objective else Row(0, 0, [], [])
    program = translator.program(goal, [])
    program.upper[list(zero)] = 0
    for variable, *span in zip(
        variables, program.lower, program.upper, program.integer, strict=True
    ):
        if not span[-1] and any(open_ends(variable, Span(*span))):
            raise open_end_refusal(variable)
    # Readers refuse bounds that cross, so the lower one becomes a row.
    for column in np.flatnonzero(program.lower > program.upper).tolist():
        rows.append((variables[column], Row(program.lower[column], np.inf, [column], [1.0])))
        program.lower[column] = program.upper[column]

    plain = plain_model(program, no_clock)
    plain.name, x = formulation.method, plain.x
    sense = objective[0].sense if objective else pyo.minimize
    plain.cost = pyo.Objective(expr=terms(x, goal) + goal.constant, sense=sense)
    originals = [(id(x[column]), variable) for column, variable in enumerate(variables)]
    originals += [(id(plain.cost), each) for each in objective]
    plain.rows = pyo.ConstraintList()
    for original, row in rows:
        if id(original) in is_added:
            row = conditioned(row, original.name, variables)
        if row.binding:
            originals.append((id(plain.rows.add(_relation(terms(x, row), row))), original))
    for number, original in enumerate(ordered):
        weights = {translator.column(v): pyo.value(w) for v, w in original.get_items()}
        if original.level > 2 or not all(0 <= weight < np.inf for weight in weights.values()):
            raise InputError(
                f"{original.name}: a file cannot state this SOSConstraint; "
                "give the type 1 or 2, and weights of 0 or more"
            )
        if weights:
            originals.append((id(_add_ordered(plain, number, original.level, weights)), original))
    return plain, originals


def _relation(body: Any, row: Row) -> Any:
    if row.lower == row.upper:
        return body == row.upper
    if row.lower > row.upper:  # Pyomo refuses such a tuple.
        return RangedExpression((row.lower, body, row.upper), (False, False))
    return row.lower, body, row.upper


def _add_ordered(plain: Any, number: int, level: int, weights: dict[int, float]) -> Any:
    """Add a special ordered set, and a row for its sum: LP files lose a variable in no row."""
    plain.add_component(f"sos{number}", block := pyo.Block())
    block.members = pyo.SOSConstraint(var=plain.x, index=list(weights), weights=weights, sos=level)
    block.sum = pyo.Var()
    block.summed = pyo.Constraint(expr=sum(plain.x[column] for column in weights) == block.sum)
    return block.members


def _objective(model: Any) -> list[Any]:
    """The active objective, if there is one."""
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if len(active) > 1:
        names = ", ".join(each.name for each in active)
        raise InputError(f"objectives {names}: a file has one objective; deactivate the others")
    return active


class _Labels:
    """Names such as `assign(normal,P1,Saint_Etienne,F1,Lyon)`, which every reader accepts.

    A user's name keeps only its letters and digits. Where two then read the same, the later one
    gets a number, the same wherever it stands.
    """

    def __init__(self) -> None:
        self._words: dict[Any, str] = {None: "normal"}
        self._taken, self._given = Counter(["normal"]), Counter[str]()

    def __call__(self, member: Any) -> str:
        """A name that no earlier call gave. The indices 1 and "1", for one, read alike."""
        name = self._name(member)[:_LONGEST_NAME]
        self._given[name] += 1
        return name if self._given[name] == 1 else f"{name}_.{self._given[name]}"

    def _name(self, member: Any) -> str:
        component = member.parent_component()
        if component is None:
            return "deleted()"
        name = self._word(("component", component.name), component.name)
        if name[0].isdigit() or name.lower().startswith(("inf", "nan")):  # Read as a number.
            name = f"_{name}"
        if not component.is_indexed():
            # A variable stands bare in a row, where it could be taken for a keyword such as "end".
            return f"{name}()" if member.is_variable_type() else name
        index = member.index()
        parts = index if isinstance(index, tuple) else (index,)
        return f"{name}({','.join(self._word(part, part) for part in parts)})"

    def _word(self, key: Any, name: Any) -> str:
        if key not in self._words:
            letters = unicodedata.normalize("NFKD", str(name)).encode("ascii", "ignore").decode()
            word = re.sub("[^A-Za-z0-9]+", "_", letters).strip("_")[:_LONGEST] or "_"
            # Names, numbers and components never stand in each other's place.
            kind = word if isinstance(key, str) else f"{type(key).__name__} {word}"
            self._taken[kind] += 1
            self._words[key] = word if self._taken[kind] == 1 else f"{word}.{self._taken[kind]}"
        return self._words[key]
