"""Handles Audacity's Sample Data Export, where only the heading shows that one column holds two
channels, or decibels.
"""

import dataclasses
import re

from needlemg.errors import InputError
from needlemg.formats.text.body import Body
from needlemg.formats.text.channels import Stated
from needlemg.formats.text.table import Table


def is_stereo(name: str, table: Table) -> bool:
    """Return whether the table's one column holds two channels. Decibels are refused."""
    heading = "\n".join(table.layout.preamble)
    if re.search(r"\bdB scale\b", heading, re.IGNORECASE):
        raise InputError(f"{name} is in dB, which loses each sample's sign. Export it again on a linear scale.")
    return "(stereo)" in heading and table.layout.width == 1


def as_headed(name: str, table: Table) -> Table:
    """Split a stereo export's one column into its left and right channels. Any other table is returned unchanged."""
    if not is_stereo(name, table):
        return table
    heading, (values,), damaged = "\n".join(table.layout.preamble), table.body.columns, table.body.corrupt_lines
    stated = re.search(r"(\d+) samples", heading)
    count = int(stated[1]) if stated else 0
    if "alternate lines" in heading and len(values) == 2 * count:
        body = Body([values[::2], values[1::2]], damaged)
    elif "Left Channel" in heading and len(values) == 2 * count + 1 and len(damaged) == 1:
        body = Body([values[:count], values[count + 1 :]], [])  # between them is the right channel's heading
    else:
        raise InputError(f"{name} has two channels in one column, and they cannot be parted. Export each alone.")
    return dataclasses.replace(table, body=body, stated=[Stated("left"), Stated("right")])
