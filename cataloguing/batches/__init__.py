"""Work on many records. Each batch is a job with progress; each that writes can be undone."""
