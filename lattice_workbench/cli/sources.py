"""Finding or making the study in the file that the command line was given."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import FreeCAD

from ..document.fem.reader import acted_on, analyses_in
from ..document.importing import import_part, require_file
from ..document.new_study import make_study
from ..document.shapes import DocumentObject
from ..document.study import Study, configure
from ..errors import InputError
from ..paths import require_apart
from .job_file import parse_setting, read_job


def is_document(path: str) -> bool:
    return Path(path).suffix.lower() == ".fcstd"


def stored_study(source: str, label: str | None, outputs: Sequence[str] = ()) -> DocumentObject:
    return _chosen("study", list(filter(Study.owns, _opened(source, outputs).Objects)), label)


def prepared_study(
    source: str,
    job: str | None,
    part: str | None,
    study: str | None,
    assignments: Sequence[str],
    folder: str,
    outputs: Sequence[str] = (),
    body: str | None = None,
    unit: str | None = None,
) -> DocumentObject:
    """The document's study, or a new one for all of its analyses or those of the job file.

    No file that it is read from may be among the `outputs`.
    """
    settings: dict[str, Any] = {}
    for assignment in assignments:
        name, _, text = assignment.partition("=")
        settings |= parse_setting(name, text, Path(folder))
    _require_inputs_kept(settings, outputs)
    if not is_document(source):
        imported = import_part(source, body=body, unit=unit)
        if job is None:
            raise InputError(
                f"{source} has no material or loads. Give them in a job file, with --job."
            )
        analyses, given = read_job(job, imported)
        _require_inputs_kept(given, outputs)
        return make_study(imported, analyses, **given | settings)
    if body or unit:
        raise InputError(
            "A document holds its part as it is. --body and --unit are for a part's file."
        )
    if job:
        raise InputError("A document holds its own analysis. Use --set, not --job, for settings.")
    objects = (document := _opened(source, outputs)).Objects
    studies = list(filter(Study.owns, objects))
    if (studies and not part) or study:
        found = _chosen("study", studies, study)
        configure(found, **settings)
        return found
    if not (analyses := analyses_in(document)):
        raise InputError(
            f"{source} has no FEM analysis. Add one, with a material, supports and loads."
        )
    return make_study(
        _chosen("part", objects if part else acted_on(analyses), part), analyses, **settings
    )


def _require_inputs_kept(settings: dict[str, Any], outputs: Sequence[str]) -> None:
    require_apart(outputs, [value for value in settings.values() if isinstance(value, Path)])


def _opened(source: str, outputs: Sequence[str]) -> Any:
    require_file(source)
    if not zipfile.is_zipfile(source):
        raise InputError(f"{source} is not a FreeCAD document, or is damaged.")
    try:
        document = FreeCAD.openDocument(source)
    except (OSError, FreeCAD.Base.FreeCADError) as error:
        raise InputError(f"FreeCAD cannot open {source}: {error}") from error
    linked = (each for each in document.getDependentDocuments() if each != document)
    require_apart(outputs, [each.FileName for each in linked])
    return document


def _chosen(what: str, objects: list[DocumentObject], label: str | None) -> DocumentObject:
    """The object with that label or name, or with no `label` the only one."""
    chosen = [obj for obj in objects if label is None or label in (obj.Label, obj.Name)]
    if len(chosen) != 1:
        labels = ", ".join(repr(obj.Label) for obj in objects) or "none"
        raise InputError(f"Say which {what} is meant, with --{what}. The document has: {labels}.")
    return chosen[0]
