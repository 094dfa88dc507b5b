"""Find a network by name, or recognise a file's format by its content."""

from pathlib import Path

from hitless.inputs.files import read_document
from hitless.inputs.networks.builtin import catalogue, read_builtin
from hitless.inputs.networks.draft import Draft
from hitless.inputs.sndlib import is_sndlib, parse_sndlib
from hitless.inputs.validation import suggestion
from hitless.model.errors import InputError


def read_draft(name: str) -> Draft:
    path = Path(name)
    if path.is_file():
        document = read_document(path)
        if is_sndlib(document):
            return parse_sndlib(document).draft
        raise InputError(f"{name}: not an SNDlib network")
    if key := catalogue().get(name.strip().casefold()):
        return read_builtin(key)
    raise InputError(
        f"network: {name!r} is neither a file nor a built-in name{suggestion(name, catalogue())}"
    )
