"""What the studies' checkers share. They read only plain results, and know nothing of the models."""

from hitless.model.errors import InvalidConfiguration


def require(holds: object, fault: str) -> None:
    if not holds:
        raise InvalidConfiguration(fault)
