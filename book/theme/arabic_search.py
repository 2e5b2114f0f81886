"""Search that finds an Arabic word whatever its hamza, vowel marks, tatweel or article."""

import json
import re

from sphinx.search import SearchLanguage

MARKS = "[\u064b-\u0652\u0640]"
# The index is made in Python and the query in JavaScript, so both are given this one list.
FOLDS = (("[أإآٱ]", "ا"), ("[ىئ]", "ي"), ("ؤ", "و"), ("ة", "ه"), ("^(?:[وفبك]?ال|و?لل)(?=...)", ""))


class Arabic(SearchLanguage):  # type: ignore[misc]
    lang = "ar"
    language_name = "Arabic"
    js_splitter_code = (
        f'var splitQuery = (query) => query.replace(/{MARKS}/g, "").match(/[\\p{{Letter}}\\p{{Number}}_]+/gu) || [];'
    )
    js_stemmer_code = (
        "var Stemmer = function() { this.stemWord = (word) => "
        f'{json.dumps(FOLDS)}.reduce((text, [from, to]) => text.replace(new RegExp(from, "g"), to), word); }};'
    )

    def split(self, input: str) -> list[str]:
        return re.findall(r"\w+", re.sub(MARKS, "", input))

    def stem(self, word: str) -> str:
        for pattern, replacement in FOLDS:
            word = re.sub(pattern, replacement, word)
        return word.lower()

    def word_filter(self, word: str) -> bool:
        return len(word) > 1
