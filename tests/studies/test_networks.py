"""The networks that only the studies have, and those that a study turns away."""

import pytest

from hitless.model.errors import InputError
from hitless.studies.networks import load_network
from hitless.studies.registry import study


@pytest.mark.parametrize(
    ("name", "nodes", "directed_links"),
    [
        ("nsfnet", 14, 42),
        ("geant-europe", 21, 68),
        ("nobel-eu-16", 16, 46),
        ("ring-14", 14, 28),
        ("mesh-8", 8, 20),
        ("grid-4x4", 16, 48),
    ],
)
def test_each_network_has_its_size(name, nodes, directed_links):
    network = load_network(name)
    assert (network.size, len(network.links)) == (nodes, directed_links)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("routing-schemes", {"network": "ring-4", "pairs": 13}, "fewer than 13 pairs"),
        ("routing-schemes", {"network": "ring-21", "scheme": "er"}, "too large"),
        ("routing-schemes", {"network": "ring-41", "scheme": "by"}, "too large"),
        ("delay", {"network": "ring-31"}, "over 30 nodes"),
    ],
)
def test_a_network_that_does_not_suit_a_study_is_refused(name, settings, message):
    module = study(name)
    with pytest.raises(InputError, match=message):
        module.load(module.Options(**settings))
