import copy

import pytest

from flows.audit.comparison import compare

STORED = {
    "status": "ok",
    "mic": [{"capital": 100.0, "lower": 99.0, "upper": 101.0, "uncertainty": {"upper": 150.0}}],
    "ruin": [{"probability": 1e-12, "lower": 1e-12, "upper": 1e-12}],
    "lines": [{"severity": {"selected": "pareto", "fits": [{"ks": 0.1}]}, "counts": {"rate": 20.0}}],
    "warnings": ["One."],
}


def changed(path, value):
    document = place = copy.deepcopy(STORED)
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        place = place[key]
    place[last] = value
    return document


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("status", "needs review"),
        ("mic", []),
        ("mic.0.capital", 100.02),
        ("mic.0.capital", None),
        ("mic.0.uncertainty", None),
        ("mic.0.uncertainty.upper", 151.0),
        ("ruin.0.probability", 1.01e-12),
        ("lines.0.severity.selected", "burr"),
        ("lines.0.counts.rate", 21.0),
    ],
)
def test_a_key_figure_that_differs_is_named(path, value):
    outcome = compare(STORED, changed(path, value), 1e-4)
    assert ([each.path for each in outcome.differences], outcome.other_differences) == ([path], ())


@pytest.mark.parametrize(("path", "value"), [("warnings.0", "Two."), ("lines.0.severity.fits.0.ks", 0.2)])
def test_a_supporting_value_that_differs_is_listed_apart(path, value):
    outcome = compare(STORED, changed(path, value), 1e-4)
    assert (outcome.differences, [each.path for each in outcome.other_differences]) == ((), [path])


def test_rounding_and_keys_of_a_later_release_are_no_difference():
    outcome = compare(STORED, changed("mic.0.capital", 100.005) | {"new": 1}, 1e-4)
    assert (outcome.figures, outcome.differences, outcome.other_differences) == (6, (), ())


@pytest.mark.parametrize(("capital", "agrees"), [(101.5, True), (102.5, False)])
def test_other_software_agrees_only_where_the_intervals_overlap(capital, agrees):
    row = STORED["mic"][0] | {"capital": capital, "lower": capital - 1, "upper": capital + 1}
    assert (not compare(STORED, changed("mic.0", row), 1e-4, allow_method_error=True).differences) == agrees
    assert compare(STORED, changed("mic.0", row), 1e-4).differences
