from cataloguing.accounts.models import AuditEntry, User
from cataloguing.headings import Text
from cataloguing.storage.bulk import storable


def audit(by: User | None, topic: AuditEntry.Topic, what: Text) -> None:
    AuditEntry.objects.create(
        by=by, topic=topic, english=storable(what.en, 2000), french=storable(what.fr, 2000)
    )
