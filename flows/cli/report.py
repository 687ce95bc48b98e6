"""The `report` command: a stored run's reports, drawn again."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.output import JsonFlag, print_json

app = typer.Typer()


@app.command()
def report(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder, or an exported archive.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to, outside the run.")],
    as_json: JsonFlag = False,
) -> None:
    """Draw a run's page, PDF and workbook again, from its stored results."""
    from flows.report.redraw import redraw

    files = redraw(run, out)
    if as_json:
        print_json({"files": files})
    else:
        print(*files, sep="\n")
