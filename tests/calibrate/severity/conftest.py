import numpy as np
import pytest


@pytest.fixture(scope="session")
def fires(danish):
    """The Danish fire losses, which are recorded from 1 up."""
    return np.loadtxt(danish / "danish_fire.csv", delimiter=",", skiprows=1, usecols=1)
