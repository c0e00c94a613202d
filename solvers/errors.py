"""Every failure that Epifront reports. Each carries a sentence that a student can act on."""


class EpifrontError(Exception):
    """The base of all of Epifront's failures."""


class ModelError(EpifrontError):
    """A bad model file or a bad value.

    `line` is the line of the file at fault and `key` the name of the value, where known.
    """

    def __init__(self, cause: str, *, line: int | None = None, key: str | None = None) -> None:
        super().__init__(f"Line {line}: {cause}" if line else cause)
        self.cause = cause
        self.line = line
        self.key = key


class NoWaveError(EpifrontError):
    """No wave of the kind asked for exists, and why."""


class SolverError(EpifrontError):
    """A solver did not converge, does not apply, or would pass the work limit."""


class OverBudgetError(SolverError):
    """The work estimate or the time budget was passed."""


class BusyError(EpifrontError):
    """The server has no room for this work now. The same request can succeed later."""
