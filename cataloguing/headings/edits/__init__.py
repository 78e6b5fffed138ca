"""Changes to a heading, and the guard that holds an automatic one to what it owns."""
