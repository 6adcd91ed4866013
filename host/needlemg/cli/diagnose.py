"""`needlemg diagnose`: suggests a finding for a muscle, or for each muscle of a study."""

import dataclasses
import functools
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.diagnosis.finding.model import Model
    from needlemg.diagnosis.finding.result import Diagnosis
    from needlemg.examination.examination import Examination
    from needlemg.examination.muscle import ExaminedMuscle
    from needlemg.recording import Recording

_KEPT_SAMPLES = 8_000_000  # the samples kept in memory (64 MB); further recordings are read again when they are needed


def command(
    paths: Annotated[
        list[Path],
        Argument(metavar="PATH...", help="The recordings of one muscle, the folder that holds them, or a study."),
    ],
    model: options.ModelFile = None,
    reference: options.ReferenceFile = None,
    report: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Write the report to this file. It is a PDF if the name ends in .pdf, and otherwise HTML.",
        ),
    ] = None,
    csv: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Write the examiner's table to this CSV file, and any nerve conduction to a second file beside it.",
        ),
    ] = None,
    json: options.Json = False,
    muscle: options.Muscle = None,
    side: Annotated[
        Literal["left", "right"] | None,
        Option(
            metavar="left|right",
            help="The muscle's side, if its recordings do not state it. In a study, --side and --muscle choose "
            "among the muscles.",
        ),
    ] = None,
    electrode: options.Electrode = None,
    age: Annotated[
        float | None, Option(metavar="YEARS", help="The subject's age, which chooses the normal values.")
    ] = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Suggest a finding for one muscle, or for each muscle of a study."""
    from needlemg.formats import files
    from needlemg.study.naming import is_study

    if report and report.exists() and report.suffix.lower() not in (".html", ".htm", ".pdf"):
        raise InputError(f"{report} exists and is not a report. Choose a name that ends with .pdf or .html.")
    if csv and csv.exists():  # it may be a recording
        raise InputError(f"{csv} exists. Choose another name.")
    options.check_model_files(model, reference)
    studies = [path for path in paths if is_study(path)]
    if studies and len(paths) > 1:
        raise InputError(f"{studies[0]} is a study. Give it alone, so that subjects are not mixed.")
    if studies and report and report.resolve().parent == studies[0].resolve() and report.name.startswith("report-"):
        raise InputError(f"{report} is the name of a signed report. Choose another.")
    readers = [] if studies else _readers(paths, options.read_options(rate, unit, channel, polarity))

    # These imports take seconds, so they come after the checks that can refuse a file.
    from needlemg.diagnosis.finding.subject import check_age
    from needlemg.diagnosis.interface import open_model

    check_age(age)
    fixed = None
    loaded = open_model(model, reference)
    if studies:
        from needlemg.study.new_sites import recovered
        from needlemg.study.outcome import outcome_of
        from needlemg.study.study import Study

        outcome = outcome_of(recovered(Study.open(studies[0], partly=True), loaded), loaded, age)
        examination = _narrowed(outcome.examination(), muscle, side)
        fixed = outcome if outcome.study.state.signed and not (muscle or side or model or reference or age) else None
    else:
        named = {"name": muscle, "side": side or "", "electrode": electrode, "age": age}
        examination = _from_recordings(readers, paths[0].resolve().stem, loaded, named)
    tables = _tables(examination, csv) if csv else {}
    if report:
        from needlemg.report.rendering import rendered
        from needlemg.study.reports import report_of

        suffix = ".pdf" if report.suffix.lower() == ".pdf" else ".html"
        files.write_bytes(report, report_of(fixed, {}, suffix) if fixed else rendered(examination, suffix))
    for path, text in tables.items():
        files.write_text(path, text)
    if json:
        given = {"muscle": muscle, "electrode": electrode, "age": age, **({"side": side} if side else {})}
        terminal.print_json(_as_json(examination, studies[0] if studies else None, given))
    else:
        show(examination, report)
        for path in list(tables)[1:]:
            terminal.say(f"The conduction table: {path}")


def _tables(examination: "Examination", csv: Path) -> dict[Path, str]:
    """Return the text of each file that --csv writes. For table.csv, nerve conduction is table.conduction.csv."""
    from needlemg.examination import summary

    tables = {csv: summary.as_csv(examination)}
    if examination.conduction_results:
        beside = csv.with_name(f"{csv.stem}.conduction.csv")
        if beside.exists():
            raise InputError(f"{beside} exists, and the conduction table would replace it. Choose another name.")
        tables[beside] = summary.conduction_as_csv(examination)
    return tables


def _narrowed(examination: "Examination", name: str | None, side: str | None) -> "Examination":
    """Return the examination with only the muscles of that side, or only the one muscle that `name` identifies."""
    words = set(name.casefold().split()) if name and examination.muscles[1:] else set()
    chosen = [
        each
        for each in examination.muscles
        if words <= set(each.title.casefold().split()) and side in (None, each.side)
    ]
    if not chosen or (words and chosen[1:]):
        flags = " and ".join(flag for flag, given in (("--muscle", name), ("--side", side)) if given)
        raise InputError(f"{flags} must name one of: {', '.join(each.title for each in examination.muscles)}.")
    return dataclasses.replace(examination, muscles=chosen)


def _readers(paths: list[Path], reading: dict[str, Any]) -> list[Callable[[], "Recording"]]:
    """Return a function for each recording that loads it. All are read once now, so a bad file is refused early."""
    from needlemg.formats import read, read_among_many
    from needlemg.formats.folders import expand

    sources, samples = expand(paths), 0
    readers: list[Callable[[], Recording]] = []
    for source in sources:
        reader = functools.partial(read_among_many if len(sources) > 1 else read, source, **reading)
        remembering = functools.cache(reader)
        samples += len(remembering().samples_uv)
        readers.append(remembering if samples <= _KEPT_SAMPLES else reader)
    terminal.warn_of_unused_edits(sources)
    return readers


def _from_recordings(
    readers: list[Callable[[], "Recording"]], name: str, model: "Model", named: dict[str, Any]
) -> "Examination":
    from needlemg.analysis.pipeline import analyze
    from needlemg.examination.examination import Examination
    from needlemg.examination.muscle import examine
    from needlemg.examination.site import sites_of

    analyses = []
    with terminal.progress_bar() as progress:
        for done, reader in enumerate(readers):
            progress("Analysing", done, len(readers))
            analyses.append(analyze(reader(), **model.analyze_options).detached())
    examined = examine(sites_of(analyses, readers), model, **named)
    return Examination([examined], name, age=examined.diagnosis.age)


def _as_json(examination: "Examination", study: Path | None, given: dict[str, Any]) -> dict[str, Any]:
    from needlemg.analysis.provenance import Provenance
    from needlemg.examination.interface import whole_diagnosis
    from needlemg.formats.checksums import input_file
    from needlemg.study.naming import FILE

    files = [input_file(study / FILE)] if study else []
    muscles = [whole_diagnosis(each, files, **given) for each in examination.muscles]
    entered = {"conduction_results": list(map(vars, examination.conduction_results)), "weeks": examination.weeks}
    of_the_study = entered if examination.conduction_results or examination.weeks is not None else {}
    if len(muscles) == 1:
        return muscles[0].to_json() | of_the_study
    return {
        "format": 1,
        "muscles": [each.to_json() for each in muscles],
        "conclusion": examination.conclusion,
        "provenance": Provenance.joined([each.provenance for each in muscles]).to_json(),
        **of_the_study,
    }


def show(examination: "Examination", report: Path | None) -> None:
    """Print an examination's findings, its conduction studies and its signatures, and the path of any report."""
    for muscle in () if examination.conduction_alone else examination.muscles:
        if len(examination.muscles) > 1:
            terminal.say(f"== {muscle.title}")
        _show_muscle(muscle)
    if examination.conduction_results:
        terminal.say("Nerve conduction, as the examiner judged it on another machine:")
        for words in examination.conduction_words:
            terminal.say(f"  {words}")
    if examination.conclusion:
        terminal.say(f"The examiner's conclusion: {examination.conclusion}")
    for signature in examination.signatures:
        terminal.say(signature.words)
    if report:
        terminal.say(f"Report: {report}")
    terminal.say("This is a suggestion from a research tool, not from a certified medical device.")


def _show_muscle(muscle: "ExaminedMuscle") -> None:
    from needlemg.examination import summary

    diagnosis = muscle.diagnosis
    terminal.warn([*muscle.conflicts, *(each for each in diagnosis.warnings if each != diagnosis.caution)])
    terminal.say(f"Finding: {muscle.answer}" + (" (simulated board)" if diagnosis.simulated else ""))
    if diagnosis.caution:
        terminal.say(textwrap.fill(f"Caution: {diagnosis.caution}", 100))
    terminal.say(textwrap.fill(f"{diagnosis.reason} {diagnosis.next_step}", 100))
    terminal.say(f"Effort: {diagnosis.effort}. Basis: {' and '.join(diagnosis.basis) or 'none'}.")
    if diagnosis.known_muscle:
        _show_grounds(diagnosis)
    first_column = 1 if muscle.rests else 2
    for heading, cell in list(zip(summary.HEADINGS, summary.row(muscle).cells, strict=True))[first_column:-1]:
        terminal.say(f"{heading}: {', '.join(cell.splitlines())}")
    if muscle.jitter_sites:
        terminal.say(textwrap.fill(muscle.jitter.words, 100))
    if muscle.grades:
        graded = "; ".join(f"{key.replace('_', ' ')} {grade}" for key, grade in muscle.grades.items())
        terminal.say(textwrap.fill(f"The examiner's grades: {graded}", 100))
    if diagnosis.known_muscle and diagnosis.probabilities:
        terminal.say(textwrap.fill(diagnosis.reference["words"], 100))
    for value in (each for each in diagnosis.normal_values if each.units):
        terminal.say(textwrap.fill(value.words, 100, initial_indent="  ", subsequent_indent="  "))


def _show_grounds(diagnosis: "Diagnosis") -> None:
    from needlemg.diagnosis.finding.words import percent

    if diagnosis.grounds.chances:
        chances = (f"{label} {percent(each)}" for label, each in diagnosis.grounds.chances.items())
        terminal.say(f"Probabilities: {', '.join(chances)}")
        terminal.say(diagnosis.about_cutoffs)
    if diagnosis.grounds.estimates:
        terminal.say("Votes: " + ", ".join(f"{name} {vote or 'tie'}" for name, vote in diagnosis.votes.items()))
    if diagnosis.grounds.chances and diagnosis.stability is not None:
        terminal.say(f"Resampling: the same class in {diagnosis.stability:.0%} of resamplings of the evidence")
