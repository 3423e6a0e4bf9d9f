"""run and demo: from files to the station table."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kappadb.cli import options
from kappadb.cli.options import Format
from kappadb.cli.output import say, show

if TYPE_CHECKING:
    from pandas import DataFrame

    from kappadb.api import Database

ORDER = 0
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write tables and a report here.")]


def _account_for(db: "Database", table: "DataFrame", case: str, subset: str) -> None:
    """Say what became of the files and the records."""
    say(table.attrs["account"])
    say(db._outcome(case))
    fitted, *steps = db.subset_steps(case, subset).itertuples()
    if steps and fitted.remaining:
        removals = "; ".join(f"{step.condition} removes {step.removed:,}" for step in steps)
        say(f"Subset {subset} keeps {steps[-1].remaining:,}: {removals}")


def run(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    case: options.CaseName = "default",
    subset: options.SubsetText = "best",
    preset: options.Preset = None,
    params: options.ParamsFile = None,
    settings: options.Settings = None,
    jobs: options.Jobs = None,
    units: options.Units = None,
    out: Out = None,
    form: options.TableFormat = Format.table,
) -> None:
    """Load files, fit every record, and print each station's kappa."""
    values = options.settings_of(settings)
    warnings.filterwarnings("ignore", "cannot read")  # The account names these files.
    with options.database(context) as db:
        table = db.run(
            *paths,
            case=case,
            subset=subset,
            preset=preset,
            params=params,
            jobs=jobs,
            units=units,
            out=out,
            **values,
        )
        _account_for(db, table, case, subset)
    show(table, form)
    raise typer.Exit(bool(table.attrs["failed"]))


def demo(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Option("--dir", metavar="DIR", help="Where the demo keeps its files.")
    ] = Path("kappadb-demo"),
    jobs: options.Jobs = None,
    out: Out = None,
    form: options.TableFormat = Format.table,
) -> None:
    """Run on a simulated network, and print the true kappa beside the measured one."""
    from kappadb.pipeline.demo import beside_truth, write_demo

    with options.database(context, folder / "kappa.db") as db:
        network = write_demo(folder / "simulated", db._progress)
        files = [
            folder / "simulated" / name for name in ("stations.xml", "catalogue.xml", "waveforms")
        ]
        table = db.run(*files, jobs=jobs, out=out or folder / "report")
        _account_for(db, table, "default", "best")
    table = beside_truth(table, network)
    say("These recordings are simulated. k_true is the site's kappa and that of its mean path.")
    show(table, form, {"kappa0_true": "ms", "error": "ms"})
    say(f"k_cor is {1000 * (table['error'] ** 2).mean() ** 0.5:.1f} ms rms from the truth.")
    say(f"Next: kappadb --db {db._target} byevent, or see {out or folder / 'report'}")


def register(app: typer.Typer) -> None:
    """Add the commands."""
    app.command()(run)
    app.command()(demo)
