"""The rows that are worked out from records: index, findings and links."""
