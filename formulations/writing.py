"""Write a model as an LP or MPS file."""

import io
import os
import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

import pyomo.core as pyo
from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from netdesign.files.atomic import check_writable, replacing
from netdesign.problem.errors import InputError

#: Of each part of a name. Five parts stay well within the 255 characters that readers allow.
_LONGEST = 32


def check_target(path: str | os.PathLike[str]) -> None:
    """Refuse a path where no model can be written."""
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: the format is unknown; end the name in .lp or .mps")
    check_writable(path)


def write(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a model as it stands, in the format of the path's suffix."""
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if constraint.body.polynomial_degree() not in (0, 1, 2):
            raise InputError(
                f"constraint {constraint.name}: it is nonlinear; make it linear or quadratic"
            )
    with replacing(path) as scratch:
        if scratch.suffix.lower() == ".mps":
            # Or a variable that stands only in cones gets no column, which some readers refuse.
            options = {"include_all_variable_bounds": True, "output_fixed_variable_bounds": True}
            ProblemWriter_mps()(
                model, str(scratch), lambda _: True, options | {"labeler": _Labels()}
            )
        else:
            text = io.StringIO()
            LPWriter().write(model, text, labeler=_Labels())
            # Pyomo writes a square as "x ^ 2", which SCIP cannot read.
            scratch.write_text(text.getvalue().replace(" ^ 2\n", " ^2\n"), encoding="ascii")


class _Labels:
    """Names such as `assign(normal,P1,Saint_Etienne,F1,Lyon)`, which every reader accepts.

    A user's name keeps only its letters and digits. Where two then read the same, the later one
    gets a number, the same wherever it stands.
    """

    def __init__(self) -> None:
        self._words: dict[Any, str] = {None: "normal"}
        self._taken = Counter(["normal"])

    def __call__(self, member: Any) -> str:
        component = member.parent_component()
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
