"""Measure several methods' runs on one instance against its proved optimum."""

from collections.abc import Mapping

from netdesign.problem.registry import EXACT_METHODS, LAGRANGIAN_METHODS
from validation.checks.findings import excess
from validation.studies.solves import exceeds, reject
from validation.studies.tables import Row

#: Whose proof of an optimum is believed, in order. That of a user's solver never is.
_TRUSTED = (*EXACT_METHODS, *LAGRANGIAN_METHODS)


def proof(rows: Mapping[str, Row]) -> str | None:
    """The built-in method that settled the instance, if one did."""
    settled = {name for name, row in rows.items() if row["status"] in ("optimal", "infeasible")}
    return next((name for name in _TRUSTED if name in settled), None)


def measured(rows: dict[str, Row], references: Mapping[str, Row]) -> dict[str, Row]:
    """The rows, with their errors. A checked design refutes any higher bound."""
    everyone = [*rows.values(), *references.values()]
    best = min((row["cost"] for row in everyone if row["cost"] is not None), default=None)
    for row in everyone:
        if exceeds(row["lower_bound"], best):
            claim = f"its lower bound is {row['lower_bound']:.10g}"
            reject(row, "invalid", f"{claim}, but a design costs {best:.10g}")
        elif row["status"] == "infeasible" and best is not None:
            reject(row, "invalid", f"it claims that no design exists, but one costs {best:.10g}")
    prover = proof(references)
    optimum = best if prover else None  # Within the proof's tolerance of the prover's own cost.
    for row in rows.values():
        error = None if optimum is None or row["cost"] is None else excess(row["cost"], optimum)
        row.update(optimum=optimum, proved_by=prover, error=error)
    return rows


def confirms(references: Mapping[str, Row], row: Row) -> bool:
    """Whether the built-in methods proved as much as a row that `measured` has passed claims."""
    if proof(references):
        return True
    bounds = [references[name]["lower_bound"] or 0 for name in _TRUSTED if name in references]
    return row["status"] != "infeasible" and not exceeds(row["lower_bound"], max([0, *bounds]))
