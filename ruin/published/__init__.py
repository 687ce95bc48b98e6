"""The source papers' tables: as printed, as their own methods reproduce them, and as the model gives them."""

from ruin.published import angaman, manimaran, ndekele, odiwuor_article, odiwuor_thesis
from ruin.published.records import Cell, Figure, Paper, Series, Table

PAPERS = {
    paper.name: paper
    for paper in (odiwuor_thesis.PAPER, odiwuor_article.PAPER, manimaran.PAPER, ndekele.PAPER, angaman.PAPER)
}

__all__ = ["PAPERS", "Cell", "Figure", "Paper", "Series", "Table"]
