"""XML, parsed without entities, and numbers that say where they stood when they are wrong."""

import math
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from hitless.inputs.files import Document
from hitless.model.errors import InputError


def looks_like_xml(document: Document) -> bool:
    return document.head.startswith("<")


def parse_xml(document: Document) -> Element:
    """The root element, with namespaces dropped from the tags."""
    try:
        root: Element = ElementTree.fromstring(document.text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{document.name}: not valid XML: {error}") from None
    except DefusedXmlException as error:
        raise InputError(
            f"{document.name}: its DOCTYPE declares XML entities, which are refused ({error})"
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def number(text: object, place: str, *, signed: bool = False) -> float:
    """A finite number, which is not negative unless `signed`."""
    try:
        value = float(str(text))
    except ValueError:
        raise InputError(f"{place}: expected a number, not {str(text).strip()[:40]!r}") from None
    if not math.isfinite(value):
        raise InputError(f"{place}: {str(text).strip()} is not a finite number")
    if value < 0 and not signed:
        raise InputError(f"{place}: {str(text).strip()} is negative")
    return value
