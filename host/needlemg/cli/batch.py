"""`needlemg batch`: analyses a whole archive into tables."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal
from needlemg.errors import InputError


def command(
    folder: Annotated[
        Path,
        Argument(
            metavar="FOLDER",
            help="A folder of studies, an export, or a folder with a subfolder of recordings for each muscle.",
        ),
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the tables. Run the command again to resume.")],
    force: options.Force = None,
    mvc: Annotated[
        str | None,
        Option(
            metavar="VALUE|TABLE",
            help="The maximal voluntary force above rest, or a table with the columns subject and mvc.",
        ),
    ] = None,
    force_offset: options.ForceOffset = None,
    start: options.Start = None,
    end: options.End = None,
    model: options.ModelFile = None,
    reference: options.ReferenceFile = None,
    jobs: Annotated[
        int | None, Option(min=1, metavar="N", help="How many cores to use. Without this option, all are used.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="URL", help="Run on the Dask cluster at this address, instead of on this computer.")
    ] = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channels = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Analyse every recording and subject of an archive into tables, with the edits saved beside them."""
    if force is None and (mvc is not None or force_offset is not None):
        raise InputError("--mvc and --force-offset serve only a force. Name its channel with --force.")
    maximum = _value_or_table(mvc)

    from needlemg.analysis.window import check_window
    from needlemg.batch import archive
    from needlemg.batch.one_recording import Settings
    from needlemg.diagnosis.interface import open_model
    from needlemg.examination.grades import seen_at_rest
    from needlemg.sorting.methods import DEFAULT_METHOD
    from needlemg.study.bids import others
    from needlemg.study.folders import Skipped, folders_in, is_store
    from needlemg.study.sources import cases_in

    loaded = open_model(model, reference)
    check_window(start, end)
    reading = {
        name: each for name, each in options.read_options(rate, unit, None, polarity).items() if name != "channel"
    }
    settings = Settings(
        reading, {**loaded.analyze_options, "start_s": start, "end_s": end}, channel or [], force, force_offset
    )
    skipped = Skipped()
    known = [
        archive.Muscle(
            " ".join(filter(None, (case.subject, case.visit, case.side, case.muscle))),
            [site.path for site in case.sites],
            {
                site.path: site.analysis
                for site in case.sites
                if site.analysis.method == (loaded.method or DEFAULT_METHOD)
            },
            {"muscle": case.muscle or None, "age": case.age, "graded": seen_at_rest(case.grades)},
        )
        for case in cases_in(folder, skipped)
        if case.sites
    ]
    known += [
        archive.Muscle(
            f"{own.subject} {own.muscle}",
            paths,
            about={"muscle": own.muscle, "age": own.age, "electrode": own.electrode},
        )
        for each in folders_in(folder)
        if others.is_theirs(each)
        for own, paths in others.muscles_in(each, channel[0] if channel else None).items()
    ]
    terminal.stop_on_termination()
    with terminal.progress_bar() as progress:
        outcome = archive.run(
            folder,
            out,
            loaded,
            settings,
            mvc=maximum,
            known=known,
            damaged=skipped.damaged,
            is_store=lambda each: is_store(each) or others.is_theirs(each),
            jobs=jobs or -1,
            scheduler=scheduler,
            progress=progress,
        )
    terminal.warn([*outcome.failures.values(), *outcome.unused, *Skipped(copies=skipped.copies).warnings])
    terminal.say(
        f"{out / 'results.csv'}: {len(outcome.paths)} recordings ({outcome.resumed} from an earlier run, "
        f"{len(outcome.failures)} failed) and {outcome.subjects} subject{'' if outcome.subjects == 1 else 's'}."
    )
    terminal.say("Beside it are units.csv, contractions.csv, firings.csv and methods.txt.")
    if outcome.edited:
        terminal.say(f"Saved edits were used in {outcome.edited} of the recordings.")
    if outcome.with_warnings:
        terminal.say(
            f"There are warnings for {outcome.with_warnings} of the recordings, in each table's column `warnings`."
        )


def _value_or_table(given: str | None) -> float | Path | None:
    if given is None:
        return None
    try:
        return float(given)
    except ValueError:
        if not Path(given).is_file():
            raise InputError(
                f"--mvc takes a number, or a table of subject and mvc, but there is no file {given}."
            ) from None
        return Path(given)
