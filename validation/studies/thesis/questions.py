"""Three of the thesis's conclusions, put to the runs. Each gives sentences and their table."""

import math
from itertools import pairwise
from statistics import fmean

from netdesign.problem.registry import COLUMN_GENERATION, THESIS_METHODS
from netdesign.problem.result import OPTIMAL_GAP
from validation.checks.duality import is_best_bound
from validation.studies.solves import share
from validation.studies.stats import geometric_ratio, known, largest, middle, sign_test
from validation.studies.tables import Column, Row, Table
from validation.studies.thesis.cases import EXPERIMENTS, SENSITIVITIES, Case, Plan

#: By case and method, a run's row.
Runs = dict[Case, dict[str, Row]]
Answer = tuple[list[str], Table]

#: The thesis stops after about so many iterations (2.5.1, 3.2.4.1), at about this gap.
EARLY = 150
TIGHT = 0.01
_SIGNIFICANT = 0.05

_ASGM = (
    Column("lead_time", "lead time"),
    Column("measure", "measure"),
    Column("subgradient", "subgradient"),
    Column("asgm", "asgm"),
    Column("subgradient_better", "subgradient better", "d"),
    Column("tied", "tied", "d"),
    Column("asgm_better", "asgm better", "d"),
    Column("p", "p", ".2g"),
)
#: What is compared, less being better: its key, name, format, and the difference that is a tie.
_MEASURES = (
    ("tight_after", f"iterations to a {TIGHT:.0%} gap", ",g", 0),
    ("early_gap", f"gap after {EARLY} iterations", "z.4%", OPTIMAL_GAP),
    ("gap", "final gap", "z.4%", OPTIMAL_GAP),
)
_SITES = (
    Column("label", "what rises"),
    Column("range", "range", "g"),
    Column("says", "thesis"),
    Column("sites_before", "mean sites before", ".1f"),
    Column("sites_after", "after", ".1f"),
    Column("fewer", "fewer", "d"),
    Column("same", "same", "d"),
    Column("more", "more", "d"),
    Column("uneven", "both ways", "d"),
    Column("p", "p", ".2g"),
    Column("cost_change", "cost", "+.2%"),
)
_GAPS = (
    Column("table", "table"),
    Column("published", "published gap", ".3%"),
    Column("early", f"gap after {EARLY} iterations", "z.4%"),
    Column("final", "final gap", "z.4%"),
    Column("error", "final error", "z.4%"),
    Column("duality", "duality gap", "z.4%"),
    Column("worst_duality", "worst", "z.4%"),
    Column("worst_root", "worst root gap of auto", "z.4%"),
)


def asgm_against_subgradient(plan: Plan, runs: Runs) -> Answer:
    """Does ASGM beat the plain subgradient? Scaled copies of an instance are left out."""
    findings, rows = [], []
    for lead_time, random in ("constant", False), ("random", True):
        pairs = [runs[c] for c in plan.compared if c.random_lead == random and not c.field]
        if not pairs:
            continue
        verdicts = []
        for key, measure, spec, tie in _MEASURES:
            plain, asgm = ([_score(pair[rule], key) for pair in pairs] for rule in THESIS_METHODS)
            losses = sum(a > b + tie for a, b in zip(asgm, plain, strict=True))
            wins = sum(b > a + tie for a, b in zip(asgm, plain, strict=True))
            p = sign_test(wins, losses)
            row: Row = {"lead_time": lead_time, "measure": measure}
            for rule, value in zip(THESIS_METHODS, (middle(plain), middle(asgm)), strict=True):
                row[rule] = "never" if value == math.inf else format(value, spec)
            row |= {"subgradient_better": losses, "tied": len(pairs) - wins - losses}
            rows.append(row | {"asgm_better": wins, "p": p})
            verdict = _leaning(p, "better" if wins > losses else "worse", "not clearly different")
            verdicts.append(f"{verdict} in {measure} (wins {wins}, loses {losses})")
        ratio = geometric_ratio((p["asgm"]["seconds"], p["subgradient"]["seconds"]) for p in pairs)
        findings.append(
            f"ASGM against the plain subgradient, on {len(pairs)} instances with {lead_time} lead "
            f"times: {'; '.join(verdicts)}."
            + (f" It takes {ratio:.1f} times as long." if ratio else "")
        )
    note = (
        "Medians, then counts of instances; p is the two-sided sign test's. ASGM's line search "
        "evaluates the dual several times in one iteration."
    )
    return findings, Table("Does ASGM beat the plain subgradient?", _ASGM, rows, note)


def sites_against_stock(plan: Plan, runs: Runs) -> Answer:
    """Do more variability and dearer stock mean fewer sites? Only proved optima count."""
    findings, rows = [], []
    for field, paths in plan.paths.items():
        varied = SENSITIVITIES[field]
        solved = [[runs[case]["auto"] for case in path] for path in paths]
        solved = [path for path in solved if all(run["status"] == "optimal" for run in path)]
        if not solved:
            continue
        changes = [path[-1]["sites"] - path[0]["sites"] for path in solved]
        steps = [[b["sites"] - a["sites"] for a, b in pairwise(path)] for path in solved]
        fewer, more = sum(change < 0 for change in changes), sum(change > 0 for change in changes)
        p = sign_test(fewer, more)
        rows.append(
            {
                "label": varied.label,
                "range": (varied.values[0], varied.values[-1]),
                "says": f"{varied.says} sites",
                "sites_before": fmean(path[0]["sites"] for path in solved),
                "sites_after": fmean(path[-1]["sites"] for path in solved),
                "fewer": fewer,
                "same": changes.count(0),
                "more": more,
                "uneven": sum(min(step) < 0 < max(step) for step in steps),
                "p": p,
                "cost_change": fmean(path[-1]["cost"] / path[0]["cost"] - 1 for path in solved),
            }
        )
        agrees = varied.says == ("fewer" if fewer > more else "more")
        verdict = _leaning(p, "holds" if agrees else "does not hold", "is not shown")
        findings.append(
            f"That a higher {varied.label} means {varied.says} sites {verdict}: of {len(solved)} "
            f"instances, {fewer} end with fewer and {more} with more."
        )
    note = (
        "Proved optima. Fewer, same and more count the instances by their sites at the range's end "
        "against its start; both ways, those whose number both rises and falls along the range."
    )
    return findings, Table("What changes the number of sites?", _SITES, rows, note)


def gaps_against_duality(plan: Plan, runs: Runs) -> Answer:
    """Were the published gaps duality gaps, or early stops?"""
    rows, ends = [], []
    for table, experiment in EXPERIMENTS.items():
        printed = [(row, cases) for row, cases in plan.rows if row["table"] == table]
        solved = [runs[case] for case in dict.fromkeys(c for _, cases in printed for c in cases)]
        own = [found[experiment.method] for found in solved]
        # Of a published range only the ends are known, and its lower one is the safe choice.
        gaps = [r["gap"][0] if isinstance(r["gap"], tuple) else r["gap"] for r, _ in printed]
        ends += gaps
        if printed:
            rows.append(
                {
                    "table": table,
                    "published": middle(gaps),
                    "early": middle(run.get("early_gap") for run in own),
                    "final": middle(run["gap"] for run in own),
                    "error": middle(run["error"] for run in own),
                    "duality": middle(map(_duality_gap, solved)),
                    "worst_duality": largest(map(_duality_gap, solved)),
                    "worst_root": largest(map(_root_gap, solved)),
                }
            )
    solved = [runs[case] for case in dict.fromkeys(c for _, cases in plan.rows for c in cases)]
    duality, roots = known(map(_duality_gap, solved)), known(map(_root_gap, solved))
    findings = []
    if duality and roots:
        findings.append(
            f"The published gaps have a median of {middle(ends):.2%}. On {len(duality)} instances "
            f"of the same kind, the duality gap is "
            f"{middle(duality):z.4%} in the median and {max(duality):z.4%} at worst; auto's bound "
            f"before branching is within {max(roots):z.4%} of the optimum on all."
        )
    note = (
        "Medians, unless marked worst; of a published range, its lower end. The duality gap is the "
        "distance from column generation's bound, the best of any multipliers, to the optimum."
    )
    return findings, Table("Were the gaps duality gaps?", _GAPS, rows, note)


def _score(run: Row, key: str) -> float:
    """A run that failed, or never got there, loses to any that did."""
    return math.inf if run["cost"] is None or run[key] is None else float(run[key])


def _leaning(p: float, clear: str, unclear: str) -> str:
    return clear if p < _SIGNIFICANT else unclear


def _duality_gap(found: dict[str, Row]) -> float | None:
    run = found[COLUMN_GENERATION]
    is_best = is_best_bound(run["stopped_by"], run["gap"])
    return shortfall(found, run["lower_bound"]) if is_best else None


def _root_gap(found: dict[str, Row]) -> float | None:
    return shortfall(found, found["auto"]["root_bound"])


def shortfall(found: dict[str, Row], bound: float | None) -> float | None:
    """How far a bound is below the optimum of a case, as a share of it."""
    optimum = found["auto"]["optimum"]
    return None if optimum is None or bound is None else share(optimum - bound, optimum)
