"""Methods, sources and caveats, gathered from the other sections."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from demography import datasets
from demography.messages import Catalogue, Message, distinct
from demography_reports.document import Block, Bullets, Heading, Section
from demography_reports.study import Study

say = Catalogue(__file__)


def write(study: Study, sections: Sequence[Section], left_out: Sequence[Message]) -> Section:
    keys = dict.fromkeys(key for section in sections for key in section.sources)
    papers = ("abed2022", "chaoubi", "hassan", "elbolkiny", "mostafa2023")
    sources = [_citation(key) for key in sorted(keys, key=lambda key: key in papers)]
    if files := study.own_files():
        sources.insert(0, say("own_files", files=files))
    parts: dict[str, Sequence[Block]] = {
        "methods": [block for section in sections for block in section.methods],
        "caveats": _bullets([*(caveat for section in sections for caveat in section.caveats), *left_out]),
        "notes": _bullets([note for note in notes(study, sections) if not note.is_warning and note.place.get("file")]),
        "sources": _bullets(sources),
    }
    return Section(say("title"), [one for key, part in parts.items() if part for one in (Heading(say(key)), *part)])


def notes(study: Study, sections: Sequence[Section]) -> list[Message]:
    """What was noted in reading and using the inputs. A published report names a file, but not its folder."""
    found = [*study.inputs.notes, *(note for section in sections for note in section.notes)]
    if study.reconstruction is None:
        unused = [name for name in ("survival", "migration", "priors", "shape") if name in study.own]
        found += [say("unused").at(**study.own.places[name], table=name) for name in unused]
    return list(distinct([_without_folder(note) for note in found]))


def _without_folder(note: Message) -> Message:
    return replace(note, place={**note.place, "file": Path(note.place["file"]).name}) if "file" in note.place else note


def _bullets(items: Sequence[Message]) -> list[Block]:
    return [Bullets(items)] if items else []


def _citation(key: str) -> Message:
    source = datasets.sources()[key]
    citation = Message(key, {"en": source["en"], "ar": source["ar"]})
    if source["licence"].startswith("CC"):
        return say("licensed", citation=citation, licence=source["licence"], url=source["url"])
    return citation
