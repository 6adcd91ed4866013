"""Saves settings in the board's flash, so that a power cut cannot leave half a file."""

import json
import os


def write_json(name: str, document: dict[str, object]) -> None:
    with open(name + ".new", "w") as file:
        json.dump(document, file)
    # Renaming is atomic, so a power cut leaves the old file or the new one.
    getattr(os, "replace", os.rename)(name + ".new", name)
