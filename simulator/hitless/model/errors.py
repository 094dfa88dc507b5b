"""The errors that Hitless raises on purpose."""


class HitlessError(Exception):
    """An error whose message is meant for the user."""


class InputError(HitlessError, ValueError):
    """A file, option or value cannot be used. The message names the place and the cause."""


class InvalidConfiguration(HitlessError):
    """A configuration breaks a rule of the model."""


class EngineError(HitlessError):
    """A user's engine raised an exception. The message names the engine, place and cause."""
