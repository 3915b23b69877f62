"""The instances behind each of the thesis's tables and figures."""

import csv
import zlib
from collections.abc import Collection
from importlib.resources import files
from typing import Any, NamedTuple

from netdesign.problem import changes
from netdesign.problem.generators import generate
from netdesign.problem.instance import Instance
from validation.studies.tables import Row


class Experiment(NamedTuple):
    """What one of the thesis's tables is about, its generator's model, and the method it used."""

    title: str
    model: str
    method: str = "asgm"


EXPERIMENTS = {
    "2.2": Experiment("constant lead time", "constant-lead", "subgradient"),
    "3.2": Experiment("random lead time", "random-lead"),
    "3.3": Experiment("five instances of each size", "random-lead"),
    "3.4": Experiment("5 to 20 instances of 80 zones", "random-lead"),
    "3.5": Experiment("transport and holding costs scaled", "random-lead"),
    "3.6": Experiment("several products", "products"),
    "4.1": Experiment("several suppliers, random lead time", "suppliers"),
    "4.2": Experiment("several suppliers, constant lead time", "constant-lead"),
    "5.1": Experiment("sites fail", "site-outages"),
    "5.2": Experiment("suppliers fail", "supplier-outages"),
}


class Case(NamedTuple):
    """The `draw`-th instance of a size, in which `field` may be scaled or set to `value`."""

    table: str
    zones: int
    products: int = 1
    suppliers: int = 1
    scenarios: int = 0
    draw: int = 0
    field: str = ""
    value: float = 1.0

    def seed(self, study_seed: int) -> int:
        """The generator's seed. Each size draws afresh, as in the thesis, but no changed field."""
        return zlib.crc32(repr((study_seed, *self[:6])).encode())

    def instance(self, study_seed: int) -> Instance:
        """Draw it from the thesis's distributions."""
        drawn = generate(
            EXPERIMENTS[self.table].model,
            zones=self.zones,
            products=self.products,
            suppliers=self.suppliers,
            scenarios=self.scenarios or 1,
            seed=self.seed(study_seed),
        )
        change = changes.set_to if self.field == "safety_factor" else changes.scaled
        return change(drawn, changes.ChangeTarget(self.field), self.value) if self.field else drawn

    def changed(self, field: str, value: float) -> "Case":
        """The same draw with `field` at `value`. A factor of 1 leaves the case itself."""
        return self if value == 1 else self._replace(field=field, value=float(value))

    @property
    def random_lead(self) -> bool:
        """Whether its lead times vary."""
        return EXPERIMENTS[self.table].model in ("random-lead", "products", "suppliers")

    def __str__(self) -> str:
        sizes = zip(self._fields[1:5], self[1:5], strict=True)
        return ", ".join(f"{count} {name}" for name, count in sizes if count > 1)


class Sensitivity(NamedTuple):
    """A field that the thesis varies on `cases`, and what it `says` that a rise does to sites."""

    table: str
    label: str
    values: tuple[float, ...]
    says: str
    cases: tuple[Case, ...]


_SIZES = tuple(Case("3.2", zones) for zones in (20, 40, 60, 80))
#: Figures 3.3, 3.4, 3.5 and 3.8. The last names no size, so it gets those of Table 3.6.
SENSITIVITIES = {
    "transport": Sensitivity(
        "3.5", "factor on transport cost", (0.1, 0.3, 0.7, 1, 1.5, 2), "more", _SIZES
    ),
    "holding_cost": Sensitivity(
        "3.5", "factor on holding cost", (0.1, 0.3, 0.7, 1, 2, 5), "fewer", _SIZES
    ),
    "variability": Sensitivity(
        "3.5", "factor on variability", (0, 0.5, 1, 1.5, 2), "fewer", _SIZES
    ),
    "safety_factor": Sensitivity(
        "3.6",
        "safety factor z",
        (1.28, 1.64, 1.96, 2.58),
        "more",
        tuple(Case("3.6", zones, products=4) for zones in (10, 15, 20, 40)),
    ),
}
#: The figures that follow single runs, by their numbers: the table they go with, and their cases.
CURVES = {
    "2.2-2.5": ("2.2", [Case("2.2", zones) for zones in (40, 60, 80)]),
    "3.1-3.2": ("3.2", [Case("3.2", 80)]),
    "3.6-3.7": ("3.6", [Case("3.6", *size) for size in ((10, 3), (20, 3), (40, 3), (40, 4))]),
    "4.2-4.3": ("4.1", [Case("4.1", zones, suppliers=5) for zones in (30, 40)]),
    "5.3": ("5.1", [Case("5.1", 20, scenarios=20)]),
    "5.6": ("5.2", [Case("5.2", z, 1, f, s) for z, f, s in ((10, 3, 5), (10, 5, 10), (20, 7, 20))]),
}
#: Figure 5.5.
BY_SCENARIOS = [Case("5.2", 20, suppliers=10, scenarios=count) for count in (5, 10, 15, 20)]


class Plan(NamedTuple):
    """What a study runs.

    Attributes
    ----------
    rows
        Each published row, with the cases that stand for it.
    compared
        The cases that every method solves.
    paths
        By field, and for each drawn instance: its cases at the field's values, which `auto` solves.
    """

    rows: list[tuple[Row, list[Case]]]
    compared: list[Case]
    paths: dict[str, list[list[Case]]]


def plan(tables: Collection[str], quick: bool) -> Plan:
    """The experiments behind these tables and their figures; if `quick`, two rows of each."""
    rows = []
    for table in tables:
        printed = [row for row in published() if row["table"] == table]
        rows += [(row, _cases(row, quick)) for row in printed[: 2 if quick else None]]
    compared = [case for _, cases in rows for case in cases]
    compared += [case for table, cases in CURVES.values() if table in tables for case in cases]
    compared += BY_SCENARIOS if "5.2" in tables else []
    paths = {
        field: [
            [case._replace(draw=draw).changed(field, value) for value in varied.values]
            for case in varied.cases
            for draw in range(5 if quick else 50)
        ]
        for field, varied in SENSITIVITIES.items()
        if varied.table in tables
    }
    return Plan(rows, list(dict.fromkeys(compared)), paths)


def published() -> list[Row]:
    """The printed rows, with gaps as fractions. A pair is the least and the most over instances."""
    lines = files(__package__).joinpath("published.csv").read_text("utf-8").splitlines()
    return [
        {key: _cell(key, text) for key, text in row.items()}
        for row in csv.DictReader(line for line in lines if not line.startswith("#"))
    ]


def _cell(key: str, text: str) -> Any:
    if key == "table" or not text:
        return text or None
    numbers = [float(part) if "." in part else int(part) for part in text.split()]
    numbers = [round(number / 100, 10) for number in numbers] if key == "gap" else numbers
    return tuple(numbers) if numbers[1:] else numbers[0]


def _cases(row: Row, quick: bool) -> list[Case]:
    if row["table"] == "3.5":  # It scales the instances of Table 3.2.
        case = Case("3.2", row["zones"]).changed("transport", row["transport"])
        return [case.changed("holding_cost", row["holding_cost"])]
    sizes = {key: row[key] for key in Case._fields[1:5] if row[key]}
    draws = min(row["instances"] or 1, 2) if quick else row["instances"] or 1
    return [Case(row["table"], **sizes, draw=draw) for draw in range(draws)]
