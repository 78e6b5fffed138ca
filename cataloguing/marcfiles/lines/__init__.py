"""Records written a field to a line: MarcEdit, Aleph sequential and the BnF's listing."""
