from cataloguing.accounts.models import AuditEntry, User
from cataloguing.headings import Text
from cataloguing.storage.messages import message_columns


def audit(by: User | None, topic: AuditEntry.Topic, what: Text) -> None:
    AuditEntry.objects.create(by=by, topic=topic, **message_columns(what))
