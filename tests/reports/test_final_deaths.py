import re

import pandas as pd

from demography_reports import write_report
from simulated_deaths import hide, registered_late


def test_a_deaths_table_adds_its_chapter_in_both_languages(tmp_path):
    parts = {"الحضر": hide(registered_late(110, 0, "W"), 4), "الريف": hide(registered_late(40, 1, level=30), 3)}
    pd.concat(parts, names=["group"]).reset_index(0).to_csv(tmp_path / "deaths.csv", index=False)
    write_report("QAT", data=[tmp_path], out=tmp_path / "out")
    english, arabic = ((tmp_path / "out" / f"QAT-{code}.html").read_text(encoding="utf-8") for code in ("en", "ar"))
    assert "The final figure for deaths in week 5 of 2021 (الحضر) is estimated at" in english
    body = re.sub("<style>.*</style>|<[^>]+>|\u2066[^\u2069]*\u2069", "", arabic, flags=re.S)
    assert "الأسبوع 5 من 2021" in body and not re.search("[A-Za-z]", body)
