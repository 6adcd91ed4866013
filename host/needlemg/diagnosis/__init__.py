"""Turn a muscle's measurements into a finding, and train the models that do so.

This package exports the classifiers of the published papers as scikit-learn estimators. Its subpackages are:

- `finding` judges one muscle. Read `finding/diagnosis.py` first.
- `models` has the statistical classifiers, which know nothing of EMG.
- `reference` has the normal values and the names of the muscles.
- `training` fits, evaluates, saves and loads models.

docs/explanation/evaluation.md explains the default model in plain words.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from needlemg.diagnosis.models.backprop import Backprop
    from needlemg.diagnosis.models.gbml import Gbml
    from needlemg.diagnosis.models.hybrid import Hybrid
    from needlemg.diagnosis.models.kmeans import LabelledKMeans
    from needlemg.diagnosis.models.kohonen import KohonenMap
    from needlemg.diagnosis.models.panel import Panel
    from needlemg.diagnosis.models.wisard import Wisard
    from needlemg.diagnosis.training.presets import preset

__all__ = ["Backprop", "Gbml", "Hybrid", "KohonenMap", "LabelledKMeans", "Panel", "Wisard", "preset"]

# Imported on first use, so that the anatomy and the normal values do not wait for scikit-learn.
_HOMES = {
    "Backprop": "models.backprop",
    "Gbml": "models.gbml",
    "Hybrid": "models.hybrid",
    "KohonenMap": "models.kohonen",
    "LabelledKMeans": "models.kmeans",
    "Panel": "models.panel",
    "Wisard": "models.wisard",
    "preset": "training.presets",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_HOMES]
