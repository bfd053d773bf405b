"""The one error that users see."""


class PlanError(ValueError):
    """Bad input. The message names the file, the place and the cause, as far as they are known."""
