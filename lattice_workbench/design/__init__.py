"""A design as an immutable value: its joints and struts with their sizes, and its solid regions."""
