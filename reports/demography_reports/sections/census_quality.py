"""The quality of the census: its coverage, and its reporting of age. Either part may stand alone."""

from dataclasses import fields

from demography.messages import Catalogue
from demography_reports.document import Section
from demography_reports.sections import census_ages, census_coverage
from demography_reports.study import Study

say = Catalogue(__file__)

NEEDS = ()
TABLES = ("coverage", "coverage_records", "two_lists", "population")


def write(study: Study) -> Section | None:
    writers = (census_coverage.from_survey, census_coverage.from_two_lists, census_ages.write)
    parts = [part for writer in writers if (part := writer(study))]
    if not parts:
        return None
    lists = [field.name for field in fields(Section) if field.name not in ("title", "results")]
    joined = {name: [item for part in parts for item in getattr(part, name)] for name in lists}
    return Section(say("title"), **joined, results={k: v for part in parts for k, v in part.results.items()})
