"""What the studies' checkers share. They read plain results, and know nothing of the models."""

from hitless.model.errors import InvalidConfiguration


def require(holds: object, fault: str) -> None:
    """Reject the result, with `fault` as the message, unless the condition holds."""
    if not holds:
        raise InvalidConfiguration(fault)
