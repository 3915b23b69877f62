"""Save an instance."""

import json
import os
from pathlib import Path

from netdesign.files.atomic import write_text
from netdesign.files.containers.document import write_json
from netdesign.files.limits import check_bytes
from netdesign.files.sheets import HIDDEN_FORMULA, json_cell, write_folder, write_workbook
from netdesign.files.sources import table_files
from netdesign.files.tables.flattening import flatten
from netdesign.files.tables.schema import DOWN
from netdesign.files.tables.vocabulary import table_named
from netdesign.problem.arguments import check_instance
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance


def save(instance: Instance, path: str | os.PathLike[str], *, note: str | None = None) -> None:
    """Write an instance so that `load` gives it back unchanged.

    Parameters
    ----------
    path
        NAME.json, NAME.xlsx, or a folder for CSV files: one that exists, or a name with no suffix.
    note
        Text for whoever opens the file, such as where its data came from.
    """
    check_instance(instance)
    target = Path(path)
    kind = "" if target.is_dir() or str(path).endswith(("/", os.sep)) else target.suffix.lower()
    if kind not in (".json", ".xlsx", ""):
        raise InputError(
            f"{path}: an instance cannot be written as {kind}; name a .json file, an .xlsx file, "
            "or a folder for CSV files"
        )
    tables = flatten(instance, sheets=kind != ".json")
    if note:
        tables["settings"].append(("note", note))
    if kind == ".json":
        names = (*instance.zones, *instance.sites, *instance.suppliers, *instance.products)
        if "" in (*names, *(scenario.name for scenario in instance.scenarios)):
            raise InputError(f"{path}: a name is empty, which JSON does not allow; give it one")
        text = write_json(tables)
        check_bytes(str(path), len(text.encode()))
        write_text(path, text)
    elif kind == ".xlsx":
        write_workbook(path, tables)
    else:
        for file in table_files(target) if target.is_dir() else ():
            if table_named(file.stem) and file.name not in {f"{name}.csv" for name in tables}:
                raise InputError(
                    f"{file}: it would be read as part of the instance; remove it, or name "
                    "another folder"
                )
        if scenarios := tables.get("scenarios"):
            lists = [field in DOWN for field in scenarios[0]]
            scenarios[1:] = [
                [_list_cell(cell) if many else cell for cell, many in zip(row, lists, strict=True)]
                for row in scenarios[1:]
            ]
        write_folder(path, tables)


def _list_cell(cell: str | None) -> str | None:
    """A list of names in which no spreadsheet finds a formula, and which still reads as a list."""
    if cell is None or not HIDDEN_FORMULA.search(cell):
        return cell
    return json_cell(json.loads(cell) if cell.startswith("[") else cell.split("; "))
