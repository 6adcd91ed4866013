"""The diagnostic models, as scikit-learn estimators, and model files."""

from needlemg.diagnosis.backprop import Backprop
from needlemg.diagnosis.gbml import Gbml
from needlemg.diagnosis.hybrid import Hybrid
from needlemg.diagnosis.kmeans import LabelledKMeans
from needlemg.diagnosis.kohonen import KohonenMap
from needlemg.diagnosis.panel import Panel
from needlemg.diagnosis.presets import preset
from needlemg.diagnosis.wisard import Wisard

__all__ = ["Backprop", "Gbml", "Hybrid", "KohonenMap", "LabelledKMeans", "Panel", "Wisard", "preset"]
