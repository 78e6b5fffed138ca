"""Which services a format can draw on."""

from django.conf import settings

from .bnf import Bnf
from .idref import IdRef
from .loc import Loc
from .service import Service

SERVICES: tuple[type[Service], ...] = (Bnf, IdRef, Loc)


def services_for(family: str) -> list[Service]:
    """The services that are switched on and speak a format: `services_for("unimarc")`."""
    return [
        service(address)
        for service in SERVICES
        if family in service.families
        and (address := settings.AUTHORITY_SERVICES.get(service.name, "").strip())
    ]
