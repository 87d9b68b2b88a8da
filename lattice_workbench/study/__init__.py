"""A study as plain data, and the chain on it: review, size, build and verify.

Nothing here knows of documents. Shapes come in as values, and records go out.
"""
