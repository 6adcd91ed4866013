"""This module recognizes a study on disk. A command can use it without loading the analysis."""

import re
from pathlib import Path

FILE = "study.json"
BIN = "bin"  # the folder, beside the studies, that holds the discarded studies
NAME = re.compile(r"\d{8}-\d{6}-[0-9a-f]{4}")  # a study's folder name, which never holds the subject's code


def is_study(folder: Path) -> bool:
    """Return whether the folder is a study. A study that has lost its study.json still counts, as a damaged study."""
    if (folder / FILE).is_file():
        return True
    return (
        bool(NAME.fullmatch(folder.name))
        and folder.is_dir()
        and (any(folder.glob("epoch-*")) or not any(folder.iterdir()))
    )
