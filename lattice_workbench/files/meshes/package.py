"""The ZIP archive of a 3MF file, read as a stream within limits that guard against ZIP bombs."""

import json
import posixpath
import zipfile
from collections.abc import Callable
from typing import IO, Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...errors import InputError

Attributes = dict[str, str]
_MB = 10**6
_LARGEST_MB, _LARGEST_SETTINGS_MB, _LONGEST_TAG_MB = 1000, 10, 5
_DEEPEST = 32  # a vertex is 6 deep
_FREE_BYTES, _MOST_INFLATION = 10 * _MB, 100  # meshes pack to about a tenth
_FREE_ELEMENTS = 300_000  # plus one for each byte of the archive; a vertex packs to several


def normal_name(part: str) -> str:
    """The name of a file in a package, in the form that is compared: absolute and lower case."""
    return posixpath.normpath("/" + unquote(part).replace("\\", "/").lstrip("/")).lower()


class Package:
    """The files of an archive that has `size` bytes. Only those that are asked for are unpacked."""

    def __init__(self, archive: zipfile.ZipFile, size: int) -> None:
        self._archive = archive
        self._files = {normal_name(info.filename): info for info in archive.infolist()}
        self._bytes_left = _FREE_BYTES + _MOST_INFLATION * size
        self._elements_left = _FREE_ELEMENTS + size

    @property
    def names(self) -> list[str]:
        return list(self._files)

    def __contains__(self, part: str) -> bool:
        return part in self._files

    def json(self, part: str) -> Any:
        with self._open(part, _LARGEST_SETTINGS_MB) as file:
            return json.loads(file.read(self._files[part].file_size))

    def tree(self, part: str) -> Element:
        """The root element of a small XML file."""
        builder = TreeBuilder()
        self.parse(part, builder.start, builder.end, largest_mb=_LARGEST_SETTINGS_MB)
        return builder.close()

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], object],
        end: Callable[[str], object],
        text: Callable[[str], object] | None = None,
        largest_mb: int = _LARGEST_MB,
    ) -> None:
        """Stream an XML file to those handlers.

        Names keep their prefixes, and namespaces are not looked up. Slicers read them so, and
        some versions of Cura write a model's two namespaces the wrong way round.
        """
        depth = 0

        def enter(name: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            self._elements_left -= 1
            if depth > _DEEPEST:
                raise InputError.saying(
                    "Its {part} has tags nested over {most} deep.", part=part, most=_DEEPEST
                )
            if self._elements_left < 0:
                raise _zip_bomb_error(part)
            start(name, attributes)

        def leave(name: str) -> None:
            nonlocal depth
            depth -= 1
            end(name)

        def refuse_declaration(*_: object) -> None:
            raise InputError.saying("It has a document type declaration, which 3MF forbids.")

        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = enter, leave
        parser.CharacterDataHandler, parser.buffer_text = text, True
        parser.StartDoctypeDeclHandler = refuse_declaration
        with self._open(part, largest_mb) as file:
            idle = 0  # expat holds a tag in memory until it ends
            while chunk := file.read(_MB):
                before = self._elements_left
                parser.Parse(chunk, False)
                idle = idle + 1 if self._elements_left == before else 0
                if idle >= _LONGEST_TAG_MB:
                    raise InputError.saying(
                        "Its {part} has a tag or a text of over {most} MB.",
                        part=part,
                        most=_LONGEST_TAG_MB,
                    )
            parser.Parse(b"", True)

    def _open(self, part: str, largest_mb: int) -> IO[bytes]:
        if (info := self._files.get(part)) is None:
            raise InputError.saying("It lacks its {part}.", part=part)
        # zipfile unpacks the other methods with no limit, whatever size is declared.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError.saying("Its {part} is packed in a way that 3MF forbids.", part=part)
        if info.file_size > largest_mb * _MB:
            raise InputError.saying(
                "Its {part} is larger than {most} MB.", part=part, most=largest_mb
            )
        self._bytes_left -= info.file_size
        if self._bytes_left < 0:
            raise _zip_bomb_error(part)
        return self._archive.open(info)


def _zip_bomb_error(part: str) -> InputError:
    return InputError.saying("Its {part} unpacks to far more than a model of its size.", part=part)
