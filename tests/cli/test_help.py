"""Each command's help shows examples that it accepts, and leads with the usual options."""

import shlex

import pytest
import typer

from hitless.cli.app import app
from hitless.cli.examples import EXAMPLES
from tests.support import ROOT, command

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_examples_that_parse(name):
    text = " ".join(command(name, "--help").split())
    assert len(EXAMPLES[name]) in (2, 3)
    for arguments in EXAMPLES[name].values():
        assert f"hitless {name} {arguments}" in text
        words = shlex.split(arguments)
        COMMANDS[name].make_context(name, list(words))
        assert all((ROOT / word).exists() for word in words if word.endswith(".toml"))


def test_the_usual_options_come_before_the_rare_ones():
    text = command("limit", "--help").partition("Options")[2]
    flags = ["--vary", "--network", "--trace", "--engine", "--out", "--reach-km", "--encoding"]
    assert sorted(flags, key=text.index) == flags
