"""Records, their headings and links, revisions, findings and the heading index."""
