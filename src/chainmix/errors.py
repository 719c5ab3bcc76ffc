"""What chainmix raises and warns when the user, not the code, can mend the problem."""


class InputError(ValueError):
    """Bad input. The message names the place and the cure, and is shown without a traceback."""


class DataWarning(UserWarning):
    """The data were used, but hold something that the user should know about."""
