"""Ways to write small inputs, and to compare what they load as."""

import dataclasses
import io
import json
import logging
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pytest

import netdesign

PLAIN = {
    "zones": "zone,demand_mean\nA,1\nB,2\nC,3\n",
    "sites": "site,fixed_cost\nS,10\nT,20\n",
    "outbound": "site,A,B,C\nS,1,2,3\nT,4,5,6\n",
}


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "netdesign")


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def read():
    """Load `PLAIN` with some tables changed: text or bytes become NAME.csv, and None drops one."""

    def load(options=None, **changes):
        tables = {}
        for name, content in (PLAIN | changes).items():
            if isinstance(content, str | bytes):
                tables[name] = Path(f"{name}.csv")
                tables[name].write_bytes(content.encode() if isinstance(content, str) else content)
            elif content is not None:
                tables[name] = content
        return netdesign.load(tables=tables, **options or {})

    return load


@pytest.fixture
def read_json():
    """Load a small JSON instance with some tables changed, or dropped by None."""

    def load(options=None, **changes):
        document = {
            "format": "netdesign/1",
            "zones": [{"zone": "A", "demand_mean": 1}, {"zone": "B", "demand_mean": 2}],
            "sites": [{"site": "S", "fixed_cost": 10}, {"site": "T", "fixed_cost": 20}],
            "outbound": [{"outbound_cost": 1}],
        } | changes
        Path("n.json").write_text(json.dumps({k: v for k, v in document.items() if v is not None}))
        return netdesign.load("n.json", **options or {})

    return load


@pytest.fixture(scope="session")
def assert_same():
    def compare(one, other):
        for field in dataclasses.fields(one):
            left, right = getattr(one, field.name), getattr(other, field.name)
            if isinstance(left, np.ndarray):
                np.testing.assert_array_equal(left, right, field.name, strict=True)
            else:
                assert left == right, field.name

    return compare


@pytest.fixture(scope="session")
def ods():
    """The bytes of an OpenDocument workbook. A cell given as bytes is its own XML."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if value is None:
            return "<table:table-cell/>"
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{text}</table:table-cell>'

    def write(tables, repeat=1):
        start = f'<table:table-row table:number-rows-repeated="{repeat}">'
        # As LibreOffice does, pad each sheet with blank cells to its full size.
        padding = (
            '<table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
        )
        sheets = "".join(
            f'<table:table table:name="{name}">'
            + "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
            + f"{padding}</table:table>"
            for name, rows in tables.items()
        )
        spaces = " ".join(
            f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
            for name in ("office", "table", "text")
        )
        calc = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, text in {
                "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
                "META-INF/manifest.xml": "<manifest/>",
                "content.xml": f'<office:document-content {spaces} xmlns:calcext="{calc}">'
                f"<office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body>"
                "</office:document-content>",
            }.items():
                archive.writestr(zipfile.ZipInfo(name), text)
        return content.getvalue()

    return write
