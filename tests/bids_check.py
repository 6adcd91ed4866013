"""The official validator of BIDS."""

import json
import subprocess
import sys
from pathlib import Path


def errors_in(folder):
    validator = Path(sys.executable).with_name("bids-validator-deno")
    found = json.loads(subprocess.run([validator, folder, "--json"], capture_output=True, text=True).stdout)
    return [each for each in found["issues"]["issues"] if each["severity"] == "error"]
