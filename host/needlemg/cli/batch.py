from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from needlemg.cli import options, terminal


def command(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Studies, an export, or folders that are each one muscle's recordings.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Gets results.csv and units.csv. Run again to resume.")],
    model: options.ModelFile = None,
    reference: options.ReferenceFile = None,
    jobs: Annotated[int | None, Option(min=1, metavar="N", help="Cores to use; by default all.")] = None,
    scheduler: Annotated[str | None, Option(metavar="URL", help="Run on this Dask cluster instead.")] = None,
    rate: options.Rate = None,
    unit: options.Unit = None,
    channel: options.Channel = None,
    polarity: options.Polarity = "auto",
) -> None:
    """Analyse every recording and subject of an archive into one table."""
    from needlemg.batch import archive
    from needlemg.diagnosis.interface import open_model
    from needlemg.examination.grades import seen_at_rest
    from needlemg.sorting.methods import DEFAULT_METHOD
    from needlemg.study.bids import others
    from needlemg.study.folders import Skipped, folders_in, is_store
    from needlemg.study.sources import cases_in

    loaded = open_model(model, reference)
    settings = {
        "read": options.read_options(rate, unit, channel, polarity),
        "analyze": loaded.analyze_options,
    }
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
        for own, paths in others.muscles_in(each, channel).items()
    ]
    terminal.stop_on_termination()
    with terminal.progress_bar() as progress:
        outcome = archive.run(
            folder,
            out,
            loaded,
            settings,
            known=known,
            damaged=skipped.damaged,
            is_store=lambda each: is_store(each) or others.is_theirs(each),
            jobs=jobs or -1,
            scheduler=scheduler,
            progress=progress,
        )
    terminal.warn_of_unused_edits(outcome.paths)
    terminal.warn([*outcome.failures.values(), *Skipped(copies=skipped.copies).warnings])
    terminal.say(
        f"{out / 'results.csv'}: {len(outcome.paths)} recordings ({outcome.resumed} from an earlier run, "
        f"{len(outcome.failures)} failed) and {outcome.subjects} subjects."
    )
