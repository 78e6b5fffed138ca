"""What differs between SQLite and PostgreSQL, kept in one place."""
