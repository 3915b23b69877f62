"""A campaign's failure: shrunk, saved, and with the commands that repeat it."""

import dataclasses
import logging
import shlex
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import netdesign
from netdesign.files.atomic import write_text
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT
from netdesign.problem.registry import METHODS
from validation.campaigns.instances import VARIATIONS, chosen_models
from validation.campaigns.shrinking import shrink
from validation.campaigns.trial import Trial
from validation.checks.crashes import OVERRAN
from validation.checks.diagnosis import Diagnosis
from validation.checks.findings import Finding
from validation.checks.solvers import method_name, named_methods
from validation.independent.exhaustive import exhaust
from validation.jobs import Outcome, Runner, fingerprint

#: Seconds after which shrinking settles for what it has.
_PATIENCE = 120


@dataclass(frozen=True)
class Failure:
    """The first instance of a campaign on which a check failed.

    Attributes
    ----------
    instance, findings
        The shrunk instance, and the checks that fail on it.
    file
        Where `instance` was saved, if it was.
    commands
        They repeat the failure: on `file` if there is one, then on the instance as drawn. There
        are none for a method that the command line cannot name, such as a lambda.
    diagnoses
        Each failing method's design beside the optimal one on `instance`, and likely causes.
    """

    seed: int
    instance: Instance
    findings: tuple[Finding, ...]
    file: Path | None
    commands: tuple[str, ...]
    diagnoses: tuple[Diagnosis, ...] = ()


def explain(
    trial: Trial, seed: int, outcome: Outcome, runner: Runner, folder: Path | None
) -> Failure:
    """Shrink a seed's instance while the same check fails in the same method, and save it."""
    drawn, faults = trial.instance(seed), trial.faults(outcome)
    first, last = faults[0], outcome
    culprit = named_methods(trial.methods or list(METHODS)).get(first.method)
    if culprit is not None and method_name(culprit) == first.method:  # Alone, it keeps its name.
        # Only with the enumerated model is the LP solved.
        methods = [culprit] + ["enumerated"] * (first.check == "root LP")
        trial = dataclasses.replace(trial, methods=methods)
    feasible, end = exhaust(drawn).design is not None, time.monotonic() + _PATIENCE

    def fails(instance: Instance) -> bool:
        nonlocal faults, last
        if time.monotonic() > end or (exhaust(instance).design is not None) != feasible:
            return False
        [tried] = runner.run([trial.job(fingerprint(instance), seed, instance)])
        found = trial.faults(tried)
        if same := any((f.method, f.check) == (first.method, first.check) for f in found):
            faults, last = found, tried
        return same

    instance = drawn
    hung = outcome.failure == "overran" or first.message.startswith(OVERRAN)
    if not hung:  # Or each step would take a whole time limit.
        logging.getLogger("netdesign").info("Seed %d failed; shrinking its instance.", seed)
        instance = shrink(drawn, fails)
    file = folder and folder / f"failure-{seed}.json"
    diagnoses = _sharpened(trial.diagnoses(last), trial.diagnoses(outcome))
    failure = Failure(seed, instance, tuple(faults), file, _commands(trial, seed, file), diagnoses)
    if file:
        netdesign.save(instance, file)
        notes = [f"# {f.method}: {' '.join(f.message.splitlines())}" for f in faults]
        notes += [f"# {hint}" for diagnosis in diagnoses for hint in diagnosis.hints]
        write_text(file.with_suffix(".txt"), "\n".join([*notes, *failure.commands, ""]))
    return failure


def _sharpened(shrunk: list[Diagnosis], drawn: list[Diagnosis]) -> tuple[Diagnosis, ...]:
    """Round numbers let several mistakes give one figure. Prefer those that fit both instances."""
    before = {(each.method, hint) for each in drawn for hint in each.hints}
    return tuple(
        dataclasses.replace(each, hints=both or each.hints)
        for each in shrunk
        for both in [[hint for hint in each.hints if (each.method, hint) in before]]
    )


def _commands(trial: Trial, seed: int, file: Path | None) -> tuple[str, ...]:
    flags = []
    for method in trial.methods:
        name = method_name(method)
        module, _, function = name.partition(":")
        found = module != "__main__" and getattr(sys.modules.get(module), function, None) is method
        if not (isinstance(method, str) or found):
            return ()
        flags += ["--solver" if "," in name else "--method", name]  # Only --method is a list.
    for option in ("gap", "time_limit", "threads"):
        if (value := getattr(trial, option)) != getattr(DEFAULT, option):
            flags += [f"--{option.replace('_', '-')}", str(value)]
    flags += ["--seed", str(seed)]
    drawn = ["--random", "1", *flags, *["--no-side-rules"] * (not trial.side_rules)]
    drawn += ["--no-zero-demand"] * (not trial.zero_demand)
    for name in VARIATIONS:
        if name in trial.variations or trial.is_built_in:
            drawn.append(f"--{name}" if name in trial.variations else f"--no-{name}")
    if list(trial.models) != chosen_models(()):
        drawn += [word for model in trial.models for word in ("--model", model)]
    lines = [[str(file), *flags], drawn] if file else [drawn]
    return tuple(shlex.join(["netdesign", "validate", *line]) for line in lines)
