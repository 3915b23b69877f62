"""`netdesign generate`: write a seeded random instance."""

from functools import partial

import typer

from netdesign.cli.options import FORCE, argument, flag
from netdesign.cli.targets import INSTANCE_OUT, write_instance


def command(
    model: str = argument(
        "random-lead",
        "MODEL",
        "constant-lead, random-lead, products, suppliers, site-outages, "
        "supplier-outages or everything.",
    ),
    family: str = flag(
        "thesis",
        "NAME",
        "thesis (transport dominates), pooling (stock matters) or gap (weak root bound).",
    ),
    zones: int = flag(20, "N", "Zones.", "Size"),
    sites: int | None = flag(None, "N", "Candidate sites.", "Size", "as many as zones"),
    products: int | None = flag(None, "N", "Products.", "Size", "as the model needs"),
    suppliers: int | None = flag(None, "N", "Suppliers.", "Size", "as the model needs"),
    scenarios: int = flag(4, "N", "Outage scenarios, in the models that have them.", "Size"),
    capacity: float | None = flag(
        None,
        "RATIO",
        "Give the sites capacities that sum to this times all demand.",
        "Size",
        "no limit",
    ),
    seed: int = flag(0, "N", "Seed of the draw."),
    out: str | None = INSTANCE_OUT,
    force: bool = FORCE,
) -> None:
    """Draw a random instance. The same options always give the same one."""
    from netdesign.files.containers.document import write_json
    from netdesign.files.tables.flattening import flatten
    from netdesign.files.writing import save
    from netdesign.problem.generators import generate

    instance = generate(
        model,
        family,
        zones=zones,
        sites=sites,
        products=products,
        suppliers=suppliers,
        scenarios=scenarios,
        seed=seed,
        capacity=capacity,
    )
    if out is None:
        typer.echo(write_json(flatten(instance, sheets=False)), nl=False)
    else:
        path = write_instance(out, "generate", force, [partial(save, instance)])
        typer.echo(f"Wrote {instance} to {path}.", err=True)
