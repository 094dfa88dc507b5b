"""XML, parsed without entities, which could read other files or fill the memory."""

import re
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from hitless.inputs.files import Document
from hitless.model.errors import InputError


def looks_like_xml(document: Document) -> bool:
    """Whether the text begins with a tag or a declaration."""
    return document.head.startswith("<")


def has_tag(document: Document, name: str) -> bool:
    """Whether it is XML with an element near its start whose name begins with this pattern."""
    head = document.head
    return head.startswith("<") and bool(re.search(f"<{name}", head))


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
