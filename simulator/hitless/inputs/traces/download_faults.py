"""Why a download failed, and whether it is worth trying again."""

import socket
import ssl
from collections.abc import Iterator
from http import HTTPStatus
from http.client import IncompleteRead
from typing import NamedTuple

import requests

_PASSING_STATUSES = (
    HTTPStatus.REQUEST_TIMEOUT,
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.INTERNAL_SERVER_ERROR,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
)
"""A server that answers so is busy or in trouble, and may answer well a little later."""


class Fault(NamedTuple):
    """What went wrong with one attempt."""

    cause: str
    """In words for the user."""
    passing: bool = False
    """Whether another attempt may fare better."""


def fault_of(error: OSError | ValueError) -> Fault:
    """`requests` raises kinds of its own, and pooch a `ValueError` for a wrong checksum."""
    if isinstance(error, requests.RequestException):
        return _of_request(error)
    if isinstance(error, OSError) and error.strerror:
        return Fault(f"the file cannot be stored ({error.strerror})")
    if isinstance(error, OSError):  # The libraries' own words, as for a folder that is read-only.
        return Fault(str(error).rstrip("."))
    if "SHA256" in str(error):
        return Fault("the file has the wrong checksum")
    return Fault(f"the address or the answer cannot be read ({error})")


def _of_request(error: requests.RequestException) -> Fault:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return _of_status(error.response)
    if isinstance(error, requests.TooManyRedirects):
        return Fault("the server redirects without end")
    if isinstance(error, requests.exceptions.ProxyError):
        fault = _of_connection(error, "the proxy")
        return fault._replace(cause=f"{fault.cause}; check $https_proxy and $http_proxy")
    if isinstance(error, ValueError):
        return Fault("this is no http:// or https:// address, or the proxy's is not")
    return _of_connection(error, "the server")


def _of_status(response: requests.Response) -> Fault:
    status = response.status_code
    who = "the proxy" if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED else "the server"
    return Fault(f"{who} answered {status} {response.reason}".strip(), status in _PASSING_STATUSES)


def _of_connection(error: requests.RequestException, who: str) -> Fault:
    """The real cause lies under the exceptions of `requests` and `urllib3`."""
    chain = list(_chain(error))
    for cause in chain:
        match cause:
            case ssl.SSLCertVerificationError():
                return Fault(
                    f"{who}'s certificate is not trusted ({cause.verify_message}); "
                    "$REQUESTS_CA_BUNDLE can name a file of certificates to trust"
                )
            case socket.gaierror(errno=socket.EAI_AGAIN):
                return Fault(f"{who}'s name cannot be looked up; is there a network?", passing=True)
            case socket.gaierror():
                return Fault(f"{who}'s name is unknown")
            case ConnectionRefusedError():
                return Fault(f"{who} refused the connection")
            case TimeoutError():
                return Fault(f"{who} timed out", passing=True)
            case IncompleteRead() | ConnectionError() | ssl.SSLEOFError():
                return Fault(f"{who} cut the download off", passing=True)
            case ssl.SSLError():
                return Fault(f"no secure connection to {who} could be made ({cause.reason})")
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return Fault(f"{who} cut the download off", passing=True)
    first_cause = chain[-1]
    detail = getattr(first_cause, "strerror", None) or str(first_cause).strip()
    return Fault(f"the connection to {who} failed ({detail})")


def _chain(error: BaseException) -> Iterator[BaseException]:
    """An error, the one that led to it, and so on. `urllib3` passes some on as arguments."""
    yield error
    wrapped = (part for part in error.args if isinstance(part, BaseException))
    earlier = error.__cause__ or next(wrapped, None) or error.__context__
    if earlier is not None:
        yield from _chain(earlier)
