"""The chapters of a report.

A section is a module with the tables that it `NEEDS` and `write(study)`; `say` gives its sentences from the TOML file
beside it. `write` gives None where the tables are there but do not allow the analysis. To add one, list it below.
"""

from demography_reports.document import Document, Section
from demography_reports.sections import (
    census_quality,
    closing,
    determinants,
    family_planning,
    fertility,
    final_deaths,
    mortality,
    population,
    projection,
    reconstruction,
)
from demography_reports.study import Study

SECTIONS = (
    population,
    census_quality,
    fertility,
    determinants,
    mortality,
    final_deaths,
    reconstruction,
    projection,
    family_planning,
)


def compose(study: Study) -> Document:
    written: list[Section] = []
    left_out = []
    for module in SECTIONS:
        section = module.write(study) if all(name in study.inputs for name in module.NEEDS) else None
        if section:
            written.append(section)
        else:
            left_out.append(module.say("left_out"))
    notes = closing.notes(study, written)
    emblem, caption = population.emblem(study)
    warnings = [note for note in notes if note.is_warning]
    return Document(study.country, [*written, closing.write(study, written, left_out)], warnings, emblem, caption)
