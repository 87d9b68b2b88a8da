"""Files for printers, for other programs and for people."""
