"""Check that the board fits the case, and write the files for printing the case."""

import argparse
from pathlib import Path

from hardware.case import checks
from hardware.case.contents import Board
from hardware.case.fittings import fittings_list
from hardware.case.picture import write_picture
from hardware.case.shell import shell
from hardware.case.solids import stl


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m hardware.case", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/order/case"))
    folder = parser.parse_args(arguments).out
    case, board = shell(), Board.laid_out()
    if found := list(checks.problems(case, board)):
        raise SystemExit("\n".join(found))
    folder.mkdir(parents=True, exist_ok=True)
    for name, piece in {"base": case.base, "lid": case.lid.rotate((180, 0, 0))}.items():
        (folder / f"{name}.stl").write_bytes(stl(piece.translate([-each for each in piece.bounding_box()[:3]])))
    (folder / "fittings.csv").write_text(fittings_list(), encoding="utf-8")
    write_picture(case, board, folder / "case.png")
    print(f"The case passes its checks. Print base.stl and lid.stl from {folder}, and buy what fittings.csv lists.")


if __name__ == "__main__":
    main()
