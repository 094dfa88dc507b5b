"""Backups for a design, which move as little traffic as they can.

Resource scaling lights what the worst of a design's routings needs. The search leaves routings that
merely fit, and that differ from each other for no reason. Scaling on those would light more than
it must, and so be too easy to beat.
"""

from dataclasses import replace

from hitless.engines.protect.search import Chain, configuration_of
from hitless.engines.protect.tables import Layout
from hitless.engines.protect.tuning import Tuning
from hitless.model.configuration import Configuration
from hitless.model.step import Step


def with_close_backups(step: Step, design: Configuration) -> Configuration:
    """The design with each backup made from its intact routing, wherever that is found to fit."""
    layout = Layout(step, design.circuits)
    chain = Chain(layout, design, Tuning(), seed=0, may_add=False)
    close = configuration_of(layout, chain.best).backups or {}
    excesses = chain.state.situations["excess"][1:]
    fitting = {cut: close[cut] for cut, excess in zip(close, excesses, strict=True) if not excess}
    return replace(design, backups={**close, **(design.backups or {}), **fitting})
