"""`sail report`, `compare`, `export` and `recover`: all from a bag alone, with no graph."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from sail_bringup.cli.options import RunPath
from sail_core.errors import InputError

_MAX_COMPARED = 8


class Format(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"
    MAT = "mat"
    PNG = "png"
    PDF = "pdf"
    AEM = "aem"
    OEM = "oem"


class Frame(StrEnum):
    EME2000 = "EME2000"
    GCRF = "GCRF"
    ICRF = "ICRF"


def report(
    run: RunPath,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page. Default: report.html in the run.")
    ] = None,
) -> None:
    """Make one HTML page of a run, with linked plots. It works offline."""
    from sail_analysis.metrics.usage import warning_lines
    from sail_analysis.pages.report import report_page
    from sail_analysis.stored_run import StoredRun

    loaded = StoredRun(run)
    page = report_page(loaded)
    for line in warning_lines(loaded.summary, notes=loaded.notes):
        print(line)
    print(f"The report is {page.write(out or _beside(run, 'report.html'))}")


def compare(
    runs: Annotated[list[Path], typer.Argument(metavar="RUN RUN...", help="Run folders or bags.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page.")] = Path("compare.html"),
    limit: Annotated[
        bool, typer.Option("--limit", help="Add what each vehicle could do at best (`sail limit`).")
    ] = False,
) -> None:
    """Compare runs, in a table and on a page of plots."""
    from sail_analysis.metrics.usage import text_table, warning_lines
    from sail_analysis.pages.overview import Overview
    from sail_analysis.pages.report import comparison_page, comparison_rows, run_labels
    from sail_analysis.stored_run import StoredRun

    if not 2 <= len(runs) <= _MAX_COMPARED:
        raise InputError(f"compare takes from 2 to {_MAX_COMPARED} runs, not {len(runs)}")
    stored = [StoredRun(run) for run in runs]  # a wrong path is refused before any long reading
    loaded = dict(zip(run_labels(runs), map(Overview, stored), strict=True))
    extra = []
    if limit:
        from sail_studies.limit import limit_rows

        extra = limit_rows(list(loaded.values()))
    print("\n".join(text_table([*comparison_rows(loaded), *extra])))
    for name, run in loaded.items():
        for line in warning_lines(run.summary, f"{name}: ", run.notes):
            print(line)
    print(f"The comparison is {comparison_page(loaded, extra).write(out)}")


def export(
    run: RunPath,
    kind: Annotated[
        Format,
        typer.Option(
            "--format",
            case_sensitive=False,
            help="csv and parquet: a table for each topic. mat: one file. png and pdf: figures. "
            "aem and oem: the attitude and the orbit, as CCSDS ephemeris messages.",
        ),
    ] = Format.CSV,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="A new folder. Default: one in the run, named for the format."
        ),
    ] = None,
    epoch: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="For aem and oem: the UTC time of second 0. Default: orbit.epoch, or else "
            "2000-01-01T12:00:00.",
        ),
    ] = None,
    frame: Annotated[
        Frame | None,
        typer.Option(
            case_sensitive=False,
            help="For aem and oem: the inertial frame that frame a stands for, if the scenario "
            "names none. Default: EME2000.",
        ),
    ] = None,
) -> None:
    """Write a run's signals or figures for other tools."""
    from sail_analysis.exports import export as exporting
    from sail_analysis.exports.ccsds import Origin
    from sail_analysis.metrics.usage import warning_lines
    from sail_analysis.stored_run import StoredRun

    dated = kind in (Format.AEM, Format.OEM)
    if not dated and (epoch is not None or frame):
        raise InputError(f"{'--frame' if frame else '--epoch'}: is only for --format aem or oem")
    loaded = StoredRun(run)
    origin = Origin.of(loaded.scenario, epoch, frame.value if frame else None) if dated else None
    paths = exporting.export(loaded, kind, out or _beside(run, kind), origin)
    warnings = warning_lines(loaded.summary, notes=loaded.notes)
    print(*warnings, *filter(None, [origin]), *paths, sep="\n")


def recover(run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")]) -> None:
    """Repair a run that was killed or damaged.

    It writes a new bag and summary from all that can be read. The old bag is kept.
    """
    from sail_analysis.bags import recover as recovery
    from sail_analysis.bags.checkpoint import how_to_go_on
    from sail_analysis.metrics.usage import summary_lines

    if recovery.is_whole(run):
        print(f"{run} is whole; there is nothing to recover")
    else:
        print(*summary_lines(recovery.recover(run)), f"Recovered {run}", sep="\n")
    for sentence in how_to_go_on(run):
        print(sentence)


def _beside(run: Path, name: str) -> Path:
    return (run.parent if run.is_file() else run) / name
