"""How a study is known on the disk. A command can ask this before it loads the analysis."""

import re
from pathlib import Path

FILE = "study.json"
BIN = "bin"  # a folder among the studies
NAME = re.compile(r"\d{8}-\d{6}-[0-9a-f]{4}")  # of a folder; never the subject's code


def is_study(folder: Path) -> bool:
    """One that has lost its study.json is still a study, and a damaged one."""
    if (folder / FILE).is_file():
        return True
    return (
        bool(NAME.fullmatch(folder.name))
        and folder.is_dir()
        and (any(folder.glob("epoch-*")) or not any(folder.iterdir()))
    )
