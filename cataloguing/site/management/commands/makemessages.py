from django.core.management.commands import makemessages


class Command(makemessages.Command):
    """Also collects the core's `Text("…")`."""

    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=Text:1,1t"]
