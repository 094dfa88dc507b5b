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


class _Figures(Settings):
    port: Amount
    line_card: Amount = PowerModel.line_card
    chassis: Amount = PowerModel.chassis
    transit: Amount = PowerModel.transit
    pairs_per_card: AtLeastOne = PowerModel.pairs_per_card
    cards_per_chassis: AtLeastOne = PowerModel.cards_per_chassis


class PowerFields(_Figures):
    """As a step file has them."""

    real_cards: bool = False

    @classmethod
    def of(cls, power: PowerModel) -> "PowerFields":
        return cls(
            **{
                name: getattr(power, name)
                for name in cls.model_fields
                if getattr(power, name) is not False
            }
        )

    def model(self) -> PowerModel:
        return PowerModel(**self.model_dump())


class _PowerFile(_Figures):
    unit: Literal["w"] | None = None
    static: Amount = 0.0
    sleeping_port: Amount = 0.0

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not self.unit and (self.static or self.sleeping_port):
            raise ValueError('static and sleeping_port need unit = "W"')
        if self.sleeping_port > self.port:
            raise ValueError("sleeping_port cannot draw more than port")
        return self

    def model(self) -> PowerModel:
        """Watts are turned into units of one circuit's load-dependent draw, which the penalties count in."""
        port = self.port - self.sleeping_port
        unit = (2 * port or self.line_card or self.chassis or 1.0) if self.unit else 1.0
        port, card, chassis, transit = (
            value / unit for value in (port, self.line_card, self.chassis, self.transit)
        )
        watts = Watts(unit, self.static, self.sleeping_port) if self.unit else None
        return PowerModel(
            port, card, chassis, transit, self.pairs_per_card, self.cards_per_chassis, watts=watts
        )


def read_power(name: str) -> PowerModel:
    if name in POWER_MODELS:
        return POWER_MODELS[name]
    shipped = {path.stem: path for path in _SHIPPED.glob("*.toml")}
    path = Path(name) if Path(name).is_file() else shipped.get(name.lower())
    if path is None:
        known = [*POWER_MODELS, *shipped]
        raise InputError(
            f"power: {name!r} is not {', '.join(known)} or a file{suggestion(name, known)}"
        )
    data = read_json(path) if path.suffix == ".json" else tidy_keys(read_toml(path), name)
    return validate(_PowerFile, data, name).model()
