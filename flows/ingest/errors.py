"""The kinds of refusal that callers tell apart."""

from ruin.errors import InputError


class PassingFault(InputError):
    """The source may be readable later: a database is down, or a file is being written."""


class Undecided(InputError):
    """The source leaves something open that an option settles."""

    def __init__(self, message: str, option: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices


class NoTable(InputError):
    """A sheet holds no table of the kind wanted, though another sheet of its file may."""
