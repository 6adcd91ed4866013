"""Shows why the model ignores how long a spike keeps its shape, although that would raise its score on Algiers.

The table compares that persistence in healthy people and in patients, and shows how a swaying needle changes it.

Run `python -m bench.shortcut`.
"""

from pathlib import Path

import joblib
import numpy as np
from scipy import signal, stats
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.model_selection import StratifiedGroupKFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from bench.findings import SEEDS, TABLES
from bench.tables import data_folder, print_table
from needlemg import read
from needlemg.analysis.preparation import prepare
from needlemg.diagnosis.finding.evidence import logarithms
from needlemg.diagnosis.reference.values import PATTERN_MEASURES
from needlemg.diagnosis.training.alterations import altered, drifting, first
from needlemg.diagnosis.training.table import read_table
from needlemg.formats.folders import expand
from needlemg.measurement.interference import PATTERN_RATE_HZ, measure_interference, muscle_band
from needlemg.measurement.recurrence import mismatches, spikes
from needlemg.recording import RATE_HZ, Floats


def persistence(samples_uv: Floats) -> float:
    """Return the logarithm of a ratio: the likeness of spikes 1 to 3 s apart, over that of spikes within 0.3 s."""
    analytic = muscle_band(samples_uv)[1]
    peaks, shapes = spikes(np.ascontiguousarray(analytic.real), np.abs(analytic), PATTERN_RATE_HZ)
    likeness, lags_s = np.exp(-mismatches(shapes, shapes) / 0.12), (peaks - peaks[:, None]) / PATTERN_RATE_HZ
    return float(
        np.log(likeness[(lags_s > 1) & (lags_s < 3)].mean() / likeness[(lags_s > 0.05) & (lags_s < 0.3)].mean())
    )


def measured(path: Path) -> list[float] | None:
    """Return a recording's measurements, or None if its interference pattern cannot be measured.

    They are the persistence, the persistence under a swaying needle, the power under 7 Hz relative to that from 80 to
    800 Hz, and then the model's own features.
    """
    recording = altered(read(path), first(5))
    still, swayed = (prepare(each, "pursuit")[0] for each in (recording, altered(recording, drifting(3))))
    if not (pattern := measure_interference(still)):
        return None
    hz, power = signal.welch(still.samples_uv, RATE_HZ, nperseg=RATE_HZ)
    slow = power[(hz > 0) & (hz < 7)].sum() / power[(hz > 80) & (hz < 800)].sum()
    return [
        persistence(still.samples_uv),
        persistence(swayed.samples_uv),
        slow,
        *logarithms([pattern], PATTERN_MEASURES)[0],
    ]


def score(rows: Floats, labels: list[str], subjects: list[str]) -> str:
    model = make_pipeline(StandardScaler(), LogisticRegression(C=0.3, class_weight="balanced"))
    folds = (StratifiedGroupKFold(10, shuffle=True, random_state=seed) for seed in range(SEEDS))
    scores = [
        balanced_accuracy_score(labels, cross_val_predict(model, rows, labels, groups=subjects, cv=each))
        for each in folds
    ]
    return f"{np.mean(scores):.1%}"


def main() -> None:
    columns = []
    for table in TABLES:
        files = [
            (row, path) for row in read_table(data_folder() / table).rows for path in expand([Path(row.path or "")])
        ]
        results = joblib.Parallel(n_jobs=-1)(joblib.delayed(measured)(path) for _, path in files)
        kept = [row for (row, _), result in zip(files, results, strict=True) if result]
        rows, labels = np.array([each for each in results if each]), [row.label for row in kept]
        subjects, ill = [row.subject for row in kept], np.array(labels) != "normal"
        by_subject = "algiers" in table  # N2001 has too few subjects for ten folds
        columns.append(
            (
                f"{np.median(rows[~ill, 0]):.2f}, {np.median(rows[ill, 0]):.2f}",
                f"{np.median(rows[~ill, 1]):.2f}",
                f"{roc_auc_score(ill, -rows[:, 0]):.2f}",
                f"{stats.spearmanr(rows[ill, 0], rows[ill, 2])[0]:.2f}",
                score(rows[:, 3:], labels, subjects) if by_subject else "",
                score(np.delete(rows, [1, 2], axis=1), labels, subjects) if by_subject else "",
            )
        )
    names = (
        *("Median persistence: healthy, patients", "Of the healthy under a swaying needle", "Area under the ROC curve"),
        *("Among patients, rank correlation with the power under 7 Hz", "Balanced accuracy without it", "With it"),
    )
    print_table(("Measure", "N2001", "Algiers"), zip(names, *columns, strict=True))


if __name__ == "__main__":
    main()
