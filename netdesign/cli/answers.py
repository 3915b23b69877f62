"""What `evaluate`, `whatif` and `tradeoff` share: --open, and printing and writing the answer."""

from typing import TYPE_CHECKING

from netdesign.cli.options import flag
from netdesign.cli.targets import write_output

if TYPE_CHECKING:
    from netdesign.analysis.answer import Presentable
    from netdesign.cli.overwriting import Output
    from netdesign.problem.instance import Instance

ANSWER_OUT = flag(None, "--out FILE", "Save the tables as .xlsx, or what --json prints as .json.")


def site_names(texts: list[str] | None, instance: "Instance") -> list[str] | None:
    """The sites of --open. A name that holds a comma takes a flag of its own."""
    if texts is None:
        return None
    lists = ([text] if text in instance.sites else text.split(",") for text in texts)
    return [n if n in instance.sites else n.strip() for names in lists for n in names if n.strip()]


def deliver(
    answer: "Presentable", json: bool, saved: "Output | None", page: "Output | None"
) -> None:
    """Print the summary or the JSON, and write the outputs that were asked for."""
    from netdesign.cli.printing import print_sections
    from netdesign.conveniences import presentation
    from netdesign.files.solution import to_json

    try:
        if json:
            print(to_json(answer.as_data()), end="", flush=True)
        else:
            print_sections(presentation(answer).sections(answer))
    finally:  # A closed pipe must not cost the user the files.
        write_output(saved, answer.save)
        write_output(page, answer.report)
