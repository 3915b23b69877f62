"""`netdesign generate`: write a seeded random instance."""

from typing import Annotated

import typer

from netdesign.cli.options import argument, flag
from netdesign.cli.targets import InstanceOut


def command(
    model: Annotated[
        str,
        argument(
            "MODEL",
            "constant-lead, random-lead, products, suppliers, site-outages, "
            "supplier-outages or everything.",
        ),
    ] = "random-lead",
    family: Annotated[
        str,
        flag(
            "NAME",
            "thesis (transport dominates), pooling (stock matters) or gap (weak root bound).",
        ),
    ] = "thesis",
    zones: Annotated[int, flag("N", "Zones.", "Size")] = 20,
    sites: Annotated[int | None, flag("N", "Candidate sites.", "Size", "as many as zones")] = None,
    products: Annotated[int | None, flag("N", "Products.", "Size", "as the model needs")] = None,
    suppliers: Annotated[int | None, flag("N", "Suppliers.", "Size", "as the model needs")] = None,
    scenarios: Annotated[
        int, flag("N", "Outage scenarios, in the models that have them.", "Size")
    ] = 4,
    seed: Annotated[int, flag("N", "Seed of the draw.")] = 0,
    out: InstanceOut = None,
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
    )
    if out is None:
        typer.echo(write_json(flatten(instance, sheets=False)), nl=False)
    else:
        save(instance, out)
        typer.echo(f"Wrote {instance} to {out}.", err=True)
