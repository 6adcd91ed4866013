"""Finds the firmware's source files, in an installed wheel or in a checkout."""

from pathlib import Path


def firmware_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "firmware"
    return in_wheel if in_wheel.is_dir() else package.parents[1] / "firmware"
