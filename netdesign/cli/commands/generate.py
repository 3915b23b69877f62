"""`netdesign generate`: write a seeded random instance."""

from typing import Annotated, Any

import typer

from netdesign.cli.targets import InstanceOut


def _count(text: str, default: str | bool = True) -> Any:
    return typer.Option(metavar="N", help=text, show_default=default, rich_help_panel="Size")


def command(
    model: Annotated[
        str,
        typer.Argument(
            metavar="MODEL",
            help="constant-lead, random-lead, products, suppliers, site-outages, "
            "supplier-outages or everything.",
        ),
    ] = "random-lead",
    family: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="thesis (transport dominates), pooling (stock matters) or gap (weak root bound).",
        ),
    ] = "thesis",
    zones: Annotated[int, _count("Zones.")] = 20,
    sites: Annotated[int | None, _count("Candidate sites.", "as many as zones")] = None,
    products: Annotated[int | None, _count("Products.", "as the model needs")] = None,
    suppliers: Annotated[int | None, _count("Suppliers.", "as the model needs")] = None,
    scenarios: Annotated[int, _count("Outage scenarios, in the models that have them.")] = 4,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the draw.")] = 0,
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
