"""Where the firmware's source files are."""

from pathlib import Path


def firmware_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "firmware"
    return in_wheel if in_wheel.is_dir() else package.parents[1] / "firmware"
