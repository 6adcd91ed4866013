"""Runs the command line for `python -m needlemg`."""

from needlemg.cli import main

main()
