"""This module words a measurement and its normal range as a clinician reads them."""

from collections.abc import Iterator
from dataclasses import dataclass

from needlemg.diagnosis.finding.comparison import Measurement
from needlemg.diagnosis.finding.normal_ranges import NormalValue, allowed_outliers, is_borderline
from needlemg.diagnosis.finding.words import WORDS
from needlemg.examination.sentences import capitalized

NOT_JUDGED = "not judged"


@dataclass(frozen=True)
class MeasuredValue:
    """One measurement as it is printed, with its normal range and how it departs from that range."""

    measure: str
    value: str
    normal: str = ""  # empty where no range is known
    departure: str = ""  # such as "prolonged"; empty within the range
    borderline: bool = False  # True if the value is only just outside its range
    judged: bool = True  # False where the range is for information alone
    feature: str = ""  # its key in `WORDS`, where the model also compares this measure with a range of its own

    @property
    def verdict(self) -> str:
        if self.departure:
            return f"{self.departure}, borderline" if self.borderline else self.departure
        return "" if not self.normal else "normal" if self.judged else NOT_JUDGED


def of_measurement(measurement: Measurement, where: str = "") -> MeasuredValue:
    """Return one of the model's measurements in words. The text `where` is appended to the measure's name."""
    words = WORDS[measurement.feature]
    return MeasuredValue(
        f"{capitalized(words.name)} {where}".strip(),
        words.amount(measurement.value),
        words.span(measurement.low, measurement.high) + words.unit,
        measurement.state if measurement.outside else "",
        borderline=measurement.borderline,
    )


def of_normal_value(value: NormalValue) -> Iterator[MeasuredValue]:
    """Yield the muscle's value beside its normal range.

    If outlier limits are used to judge the measure, also yield the count of units beyond those limits.
    """
    if value.mean is None:
        return
    words = WORDS[value.feature]
    yield MeasuredValue(
        capitalized(words.name),
        words.amount(value.mean),
        words.span(value.low, value.high) + words.unit,
        {"below": words.low, "above": words.high}.get(value.state, ""),
        borderline=value.judged and is_borderline(value.mean, value.low, value.high),
        judged=value.judged,
    )
    if value.outlier_limits and value.judged:
        limits = words.span(*value.outlier_limits) + words.unit
        allowed, most = allowed_outliers(value.units), max(value.below or 0, value.above or 0)
        yield MeasuredValue(
            f"Of those {value.units} units, outside {limits}",
            f"{value.below} under, {value.above} over",
            f"at most {allowed} each",
            "too many" if value.too_many_outliers else "",
            borderline=most == allowed + 1,
        )
