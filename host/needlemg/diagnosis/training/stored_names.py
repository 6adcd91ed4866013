"""List the name under which a model file stores each Python class.

A stored name never changes, even if its class is renamed. A file also holds the names of a record's fields and of an
estimator's parameters and fitted attributes, so renaming one of those needs a new format and a migration.
"""

from needlemg.diagnosis.finding.classifiers.combined_evidence import CombinedEvidenceClassifier
from needlemg.diagnosis.finding.classifiers.single_evidence import Odds, QuantileClassifier, SingleEvidenceClassifier
from needlemg.diagnosis.finding.classifiers.voting_panel import VotingPanelClassifier
from needlemg.diagnosis.models.blended import BlendedDiscriminant
from needlemg.diagnosis.models.calibration import Calibration
from needlemg.diagnosis.models.conformal import Cutoffs
from needlemg.diagnosis.models.discriminant import Discriminant
from needlemg.diagnosis.models.envelope import Envelope
from needlemg.diagnosis.models.kohonen import KohonenMap
from needlemg.diagnosis.models.novelty import Novelty
from needlemg.diagnosis.models.panel import Panel
from needlemg.diagnosis.models.voter import Voter
from needlemg.diagnosis.models.wisard import Wisard
from needlemg.diagnosis.reference.cloud import Cloud

ESTIMATORS: dict[str, type[Voter]] = {
    "Panel": Panel,
    "Wisard": Wisard,
    "KohonenMap": KohonenMap,
    "Discriminant": Discriminant,
}
RECORDS: dict[str, type] = {
    "RecordingsClassifier": CombinedEvidenceClassifier,
    "PanelClassifier": VotingPanelClassifier,
    "Classifier": SingleEvidenceClassifier,
    "Odds": Odds,
    "Spread": QuantileClassifier,
    "BlendedDiscriminant": BlendedDiscriminant,
    "Envelope": Envelope,
    "Calibration": Calibration,
    "Cutoffs": Cutoffs,
    "Novelty": Novelty,
    "Cloud": Cloud,
}

_NAMES = {stored: name for name, stored in (ESTIMATORS | RECORDS).items()}


def name_of(stored: type) -> str:
    """Return the stored name of an estimator's or a record's class. Raise TypeError if it has none."""
    if stored not in _NAMES:
        raise TypeError(f"A model file cannot hold a {stored.__name__}, which has no name in stored_names.py.")
    return _NAMES[stored]
