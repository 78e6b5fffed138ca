"""Search the BnF, IdRef and id.loc.gov, and fetch their authority records."""

from .hits import Hit, Results
from .offered import services_for
from .service import Service
from .trouble import ServiceTrouble

__all__ = ["Hit", "Results", "Service", "ServiceTrouble", "services_for"]
