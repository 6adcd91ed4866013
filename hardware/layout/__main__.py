"""Draw the board, check it, or write the files for ordering it. Every action runs the checks."""

import argparse
from pathlib import Path

from hardware.layout import checks, drawing, fabrication, facts

_BOARD = Path(__file__).parents[1] / "board" / "needlemg.kicad_pcb"


def main() -> None:
    parser = argparse.ArgumentParser("python3 -m hardware.layout", description=__doc__)
    parser.add_argument("action", choices=("draw", "check", "order"))
    parser.add_argument("--board", type=Path, default=_BOARD)
    parser.add_argument("--out", type=Path, default=Path("build/order"), help="the order's folder")
    asked = parser.parse_args()
    if asked.action == "draw":
        drawing.write_board(asked.board)
        facts.write(asked.board)
    if found := checks.problems(asked.board):
        raise SystemExit("\n".join(found))
    print("The board passes its checks.")
    if asked.action == "order":
        fabrication.write_order(asked.board, asked.out)
        print(f"Send gerbers.zip, parts.csv and placement.csv from {asked.out}.")


if __name__ == "__main__":
    main()
