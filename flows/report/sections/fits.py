"""The fits: each line's claim sizes, counts and back-test, and then the real rate."""

from collections.abc import Iterator

from calibrate.records import LineFit
from flows.report import phrases
from flows.report.document import Block, Heading, Paragraph, Section
from flows.report.sections.claim_counts import backtest, claim_counts
from flows.report.sections.claim_sizes import claim_sizes
from flows.report.sections.interest import interest
from flows.results import Results

# In a study of more lines, only this many, the largest by premium, get every chart.
MOST_CHARTED = 4
OPENING = (
    "The capital is only as good as the fits behind it. A p-value is the chance that data would stray as "
    "far as this if the model were right, so a small one speaks against the model. A large one does not "
    "prove it: with little data, most models pass."
)


def fits(results: Results) -> Section:
    by_premium = sorted(results.lines, key=lambda line: -line.pricing.written)
    charted = {line.name for line in by_premium[:MOST_CHARTED]}
    fewer = (
        f"The {MOST_CHARTED} largest lines by premium have every chart. The others have the chart of the "
        "tail, and results.json holds the points of the rest."
    )
    blocks: list[Block] = [
        Paragraph(phrases.sentences(OPENING, fewer if len(by_premium) > MOST_CHARTED else ""))
    ]
    for line in results.lines:
        blocks += _line(results, line, line.name in charted)
    return Section("Fits", "The fits", [*blocks, Heading("The real rate of interest"), *interest(results)])


def _line(results: Results, line: LineFit, charted: bool) -> Iterator[Block]:
    yield Heading(f"Line: {line.name}")
    yield Heading("Lengths of sickness" if line.sickness else "Claim sizes", 3)
    yield from claim_sizes(results, line, charted)
    yield Heading("Claim counts", 3)
    yield from claim_counts(line.counts, charted)
    yield Heading("Back-test", 3)
    yield from backtest(results, line, charted)
