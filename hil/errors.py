"""The two ways that a command can fail without a verdict."""


class InputError(Exception):
    """Bad input. The text names the place and the cause."""


class RigError(Exception):
    """A process, a link or a broker failed."""
