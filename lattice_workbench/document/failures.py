"""The checks that a study's designs have failed, for as long as those designs may come back.

Optimizing again gives the same design, which must not then pass for an untried one. Each failure
is a line of JSON in the `Failures` of the study's verification.
"""

import json
from dataclasses import asdict
from typing import Any

from ..study.fingerprint import agree
from ..verdict.verification import Verification
from .result import sizes_of
from .shapes import DocumentObject

_MOST = 50


def known_failures(check: DocumentObject, design: DocumentObject) -> list[Verification]:
    """The failures of that very design and its inputs: the latest first, one by each solver."""
    subject = _subject(design)
    return [
        _verification(found)
        for about, found in map(json.loads, check.Failures)
        if agree(about, subject)
    ]


def note(check: DocumentObject, design: DocumentObject, found: Verification) -> None:
    """Remember a failure. Only a pass by the same solver takes it back."""
    if not (found.fails or found.passes):
        return
    subject = _subject(design)

    def is_superseded(line: str) -> bool:
        about, earlier = json.loads(line)
        return earlier["solver"] == found.solver and agree(about, subject)

    new = [json.dumps([subject, asdict(found) | {"packed_field": ""}])] * found.fails
    check.Failures = (new + [line for line in check.Failures if not is_superseded(line)])[:_MOST]


def _verification(values: dict[str, Any]) -> Verification:
    """A check from its JSON, which has lists for its tuples."""
    tuples: dict[str, Any] = {k: tuple(v) for k, v in values.items() if isinstance(v, list)}
    return Verification(**values | tuples)


def _subject(design: DocumentObject) -> list[Any]:
    return [sizes_of(design), json.loads(design.Inputs or "null")]
