"""Power models by name or from a file."""

from pathlib import Path

from hitless.inputs.validation import Amount, AtLeastOne, Settings, read_json, read_toml, suggestion, validate
from hitless.model.errors import InputError
from hitless.model.power import POWER_MODELS, PowerModel


class PowerFields(Settings):
    port: Amount
    line_card: Amount = PowerModel.line_card
    chassis: Amount = PowerModel.chassis
    transit: Amount = PowerModel.transit
    pairs_per_card: AtLeastOne = PowerModel.pairs_per_card
    cards_per_chassis: AtLeastOne = PowerModel.cards_per_chassis

    def model(self) -> PowerModel:
        return PowerModel(**self.model_dump())


def read_power(name: str) -> PowerModel:
    if name in POWER_MODELS:
        return POWER_MODELS[name]
    path = Path(name)
    if not path.exists():
        raise InputError(
            f"power: {name!r} is not flat, hierarchical or a file{suggestion(name, POWER_MODELS)}"
        )
    return validate(PowerFields, read_json(path) if path.suffix == ".json" else read_toml(path), name).model()
