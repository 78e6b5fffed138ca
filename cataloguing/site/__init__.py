"""Settings, URLs, WSGI and the `vedette` command."""
