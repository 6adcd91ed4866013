"""Prints the routes' OpenAPI description, from which the page's types are made."""

import json
import tempfile
from pathlib import Path

from needlemg.diagnosis.training import model_file
from needlemg.screens.app import routed
from needlemg.screens.bedside.clinic import Clinic
from needlemg.screens.bedside.live import Live
from needlemg.screens.scope import routes as bench
from needlemg.screens.scope.instrument import Bench

with tempfile.TemporaryDirectory() as studies:
    app = routed(Live(Clinic(Path(studies), model_file.load()), "none", None))
    bench.add(app, Bench(Path(studies), "none", None))
    print(json.dumps(app.openapi()))
