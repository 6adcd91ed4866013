"""Prints the OpenAPI description of the bedside's and the scope's routes, from which the page's types are made."""

import json
import tempfile
from pathlib import Path

from needlemg.diagnosis.training import model_file
from needlemg.screens.app import routed
from needlemg.screens.bedside.clinic import Clinic
from needlemg.screens.bedside.live import Live
from needlemg.screens.scope.instrument import Scope

with tempfile.TemporaryDirectory() as folder:
    description = routed(Live(Clinic(Path(folder), model_file.load()), "none", None)).openapi()
    of_scope = routed(Scope(Path(folder), "none", None)).openapi()

# Both have /api/state. The path describes the bedside's answer, and the scope's is the schema ScopeState.
description["paths"] = of_scope["paths"] | description["paths"]
description["components"]["schemas"] |= of_scope["components"]["schemas"]
for state in ("BedsideState", "ScopeState"):  # the page may not use the keys that are kept only for earlier programs
    del description["components"]["schemas"][state]["additionalProperties"]
print(json.dumps(description))
