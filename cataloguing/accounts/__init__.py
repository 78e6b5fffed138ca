"""Sign-in, roles, preferences and the audit trail."""
