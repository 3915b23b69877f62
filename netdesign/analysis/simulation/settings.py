"""What a simulation is asked to do: its defaults, and their checks."""

from numbers import Real
from typing import NamedTuple

from netdesign.problem.errors import InputError

#: By the name that a user gives, the name in the literature.
POLICIES = {"rq": "(r, Q)", "ss": "(s, S)", "base-stock": "base stock"}
DEMANDS = ("gamma", "normal", "poisson")


class SimulationSettings(NamedTuple):
    """The options of `netdesign.simulate`, which describes them."""

    policy: str = "rq"
    demand: str = "gamma"
    correlation: float = 0.0
    years: float = 200
    tune: bool = False
    fill_rate: float | None = None
    seed: int = 0

    def check(self) -> None:
        """Refuse all at once those that make no sense."""
        problems = [
            f"{name}: {value!r} is unknown; give one of {', '.join(known)}"
            for name, value, known in (
                ("policy", self.policy, tuple(POLICIES)),
                ("demand", self.demand, DEMANDS),
            )
            if value not in known
        ]
        if not (isinstance(self.correlation, Real) and -1 <= self.correlation <= 1):
            problems.append(f"correlation: {self.correlation!r} is not allowed; give -1 to 1")
        elif self.correlation < 0 and self.demand == "poisson":
            problems.append(
                f"correlation: {self.correlation!r} is not allowed with poisson demand; "
                "give 0 to 1, or choose gamma or normal demand"
            )
        if not (isinstance(self.years, Real) and 0 < self.years < float("inf")):
            problems.append(f"years: {self.years!r} is not allowed; give a number above 0")
        if self.fill_rate is not None:
            if not (isinstance(self.fill_rate, Real) and 0 < self.fill_rate < 1):
                problems.append(
                    f"fill_rate: {self.fill_rate!r} is not allowed; "
                    "give a fraction between 0 and 1, as in 0.99"
                )
            if not self.tune:
                problems.append("fill_rate: it is a target for tuning; add --tune, or leave it out")
        if problems:
            raise InputError(*problems)


USUAL = SimulationSettings()
