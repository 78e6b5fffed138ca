"""The authority file: what its records establish, how to find them, and how headings follow."""
