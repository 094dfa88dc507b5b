"""Power models by name or from a file."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from hitless.inputs.validation import (
    Amount,
    AtLeastOne,
    Settings,
    read_json,
    read_toml,
    suggestion,
    tidy_keys,
    validate,
)
from hitless.model.errors import InputError
from hitless.model.power import POWER_MODELS, PowerModel, Watts

_SHIPPED = Path(__file__).parent / "power_models"
"""Each TOML file in this folder is a model that `--power` knows by name."""


class _Figures(Settings):
    """What every power model states. All powers are in one unit, which may be any."""

    port: Amount
    """The power of one active port. A circuit has two."""
    line_card: Amount = PowerModel.line_card
    """The power of a card with any active port."""
    chassis: Amount = PowerModel.chassis
    """The power of a chassis with any active card."""
    transit: Amount = PowerModel.transit
    """The power of passing one circuit equivalent of traffic through a router."""
    pairs_per_card: AtLeastOne = PowerModel.pairs_per_card
    """The port pairs that a card holds."""
    cards_per_chassis: AtLeastOne = PowerModel.cards_per_chassis
    """The cards that a chassis holds."""


class PowerFields(_Figures):
    """A power model as a step file has it."""

    real_cards: bool = False
    """Whether the cards that the active pairs sit on count, and not the fewest that hold them."""

    @classmethod
    def of(cls, power: PowerModel) -> "PowerFields":
        """A model's fields. One that is False stays unset, so that files need not list it."""
        values = {name: getattr(power, name) for name in cls.model_fields}
        return cls(**{name: value for name, value in values.items() if value is not False})

    def model(self) -> PowerModel:
        """The model with these fields."""
        return PowerModel(**self.model_dump())


class _PowerFile(_Figures):
    """A power model as its own file has it."""

    unit: Literal["w"] | None = None
    """Given if the powers are watts."""
    static: Amount = 0.0
    """The watts that each installed chassis draws, whatever the load."""
    sleeping_port: Amount = 0.0
    """The watts that a port draws while it is not active."""

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not self.unit and (self.static or self.sleeping_port):
            raise ValueError('static and sleeping_port need unit = "W"')
        if self.sleeping_port > self.port:
            raise ValueError("sleeping_port cannot draw more than port")
        return self

    def model(self) -> PowerModel:
        """The model. Watts become units of what waking one circuit adds, as penalties count."""
        waking_port = self.port - self.sleeping_port
        unit = 1.0
        watts = None
        if self.unit:
            circuit = PowerModel(port=waking_port).circuit
            unit = circuit or self.line_card or self.chassis or 1.0
            watts = Watts(unit, self.static, self.sleeping_port)
        return PowerModel(
            port=waking_port / unit,
            line_card=self.line_card / unit,
            chassis=self.chassis / unit,
            transit=self.transit / unit,
            pairs_per_card=self.pairs_per_card,
            cards_per_chassis=self.cards_per_chassis,
            watts=watts,
        )


def read_power(name: str) -> PowerModel:
    """The published model of this name, or that in a TOML or JSON file, or a shipped one."""
    if name in POWER_MODELS:
        return POWER_MODELS[name]
    path = _file_of(name)
    data = read_json(path) if path.suffix == ".json" else tidy_keys(read_toml(path), name)
    return validate(_PowerFile, data, name).model()


def _file_of(name: str) -> Path:
    if Path(name).is_file():
        return Path(name)
    shipped = {path.stem: path for path in _SHIPPED.glob("*.toml")}
    if name.lower() in shipped:
        return shipped[name.lower()]
    known = [*POWER_MODELS, *shipped]
    raise InputError(
        f"power: {name!r} is not {', '.join(known)} or a file{suggestion(name, known)}"
    )
