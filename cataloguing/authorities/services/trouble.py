"""What can go wrong with an outside service, in words fit to show."""

from collections.abc import Iterator
from contextlib import contextmanager

from cataloguing.headings.messages import Refusal, Text

BUSY = Text(
    "too many outside searches are under way. Try again in a moment",
    "trop de recherches extérieures sont en cours. Réessayez dans un instant",
)
SLOW = Text("the service did not answer in time", "le service n’a pas répondu à temps")
AWAY = Text("the service could not be reached", "le service est injoignable")
UNTRUSTED = Text(
    "the service's certificate could not be verified",
    "le certificat du service n’a pas pu être vérifié",
)
BAD_PROXY = Text(
    "this server's proxy or certificate settings cannot be used. Its log has the cause",
    "les réglages de proxy ou de certificats du serveur sont inutilisables. Voyez son journal",
)
CUT_OFF = Text("the reply was cut off", "la réponse a été interrompue")
BAD_ADDRESS = Text(
    "the address set for this service is not valid",
    "l’adresse configurée pour ce service n’est pas valide",
)
THROTTLED = Text(
    "the service is receiving too many requests. Try again in a minute",
    "le service reçoit trop de demandes. Réessayez dans une minute",
)
HTTP_ERROR = Text(
    "the service answered with an error (HTTP {status})",
    "le service a répondu par une erreur (HTTP {status})",
)
REDIRECTED = Text(
    "the service sent a redirection that was not followed",
    "le service a envoyé une redirection qui n’a pas été suivie",
)
TOO_LARGE = Text("the reply is too large", "la réponse est trop volumineuse")
UNREADABLE = Text("the reply could not be understood", "la réponse est illisible")
DIAGNOSTIC = Text(
    "the service refused the request ({message})", "le service a refusé la demande ({message})"
)
BAD_IDENTIFIER = Text(
    "“{identifier}” is not one of its identifiers",
    "« {identifier} » n’est pas l’un de ses identifiants",
)
NO_RECORD = Text("the service has no record {number}", "le service n’a pas de notice {number}")
OTHER_RECORD = Text(
    "the service sent another record than {number}",
    "le service a envoyé une autre notice que {number}",
)
NOT_AUTHORITY = Text(
    "the record sent is not an authority record in the format asked for",
    "la notice reçue n’est pas une notice d’autorité au format demandé",
)
OTHER_FORMAT = Text(
    "the service has no records in this format", "le service n’a pas de notices dans ce format"
)
_NOTICE = Text("{service}: {cause}.", "{service} : {cause}.")


class ServiceTrouble(Refusal):
    """A service gave no usable answer, which is not the same as finding nothing."""


class Fault(Refusal):
    """The cause of a trouble, before the service's name is put to it."""


class Missing(Fault):
    """HTTP 404: an unknown record when fetching, but a wrong address when searching."""


@contextmanager
def blamed_on(service: str) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise ServiceTrouble(_NOTICE.fill(service=service, cause=fault.text)) from fault
