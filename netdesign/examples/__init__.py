"""The networks shipped with the package. examples/make_cities.py, in the repository, made them."""

from pathlib import Path

EXAMPLES = {
    "france-10": "The 10 largest French cities; small enough for every exact method.",
    "france-100": "The 100 largest French cities.",
    "france-capacities": "20 French cities, with sites in two sizes and two limited ports.",
    "france-outages": "8 French cities, with two products, three suppliers and outage scenarios.",
    "usa-500": "The 500 largest cities of the contiguous United States.",
}
CREDIT = (
    "Cities, coordinates and populations: GeoNames (geonames.org), CC BY 4.0. "
    "Demands, costs and lead times are illustrative."
)


def path_of(name: str) -> Path:
    """The JSON file of an example."""
    return Path(__file__).with_name(f"{name}.json")
