import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError

if TYPE_CHECKING:
    from needlemg.diagnosis.finding import Diagnosis


def command(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="One muscle's recordings, their folder, or a study.")],
    model: options.ModelFile = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="Write an HTML report.")] = None,
    json: options.Json = False,
    muscle: options.Muscle = None,
    electrode: options.Electrode = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Suggest a finding for one muscle."""
    from needlemg import files
    from needlemg.analysis import analyze
    from needlemg.diagnosis import model_file
    from needlemg.diagnosis.finding import diagnose
    from needlemg.formats import read
    from needlemg.formats.folders import expand

    if report and report.exists() and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report} exists and is not a report. Choose a name that ends with .html.")
    loaded = model_file.load(model)
    reading = options.read_options(rate, unit, channel, polarity)
    sources = expand(paths)
    analyses = []
    with terminal.progress_bar() as progress:
        for done, source in enumerate(sources):
            progress("Analysing", done, len(sources))
            analyses.append(analyze(read(source, **reading), **loaded.analyze_options))
        diagnosis = diagnose(analyses, loaded, muscle=muscle, electrode=electrode)
        if report:
            from needlemg.report.page import render

            progress("Drawing the report", len(sources), len(sources))
            details = {"Muscle": muscle or analyses[0].notes.get("muscle", "")}
            recordings = (read(source, **reading) for source in sources)
            files.write_text(report, render(diagnosis, analyses, recordings, details=details))
    if json:
        terminal.print_json(diagnosis.to_json())
    else:
        show(diagnosis, report)


def show(diagnosis: "Diagnosis", report: Path | None) -> None:
    terminal.warn(diagnosis.warnings)
    terminal.say(f"Finding: {diagnosis.finding}" + " (simulated board)" * diagnosis.simulated)
    terminal.say(textwrap.fill(f"{diagnosis.reason} {diagnosis.next_step}", 100))
    if diagnosis.votes:
        terminal.say("Votes: " + ", ".join(f"{name} {vote or 'tie'}" for name, vote in diagnosis.votes.items()))
    if diagnosis.stability is not None:
        terminal.say(f"Stability: the same vote in {diagnosis.stability:.0%} of resamplings of the units")
    if report:
        terminal.say(f"Report: {report}")
    terminal.say("This is a suggestion from a research tool, not from a certified medical device.")
