"""Tells a student whether an answer is right. The course puts this beside the notebooks."""

import base64
import json
from numbers import Real
from pathlib import Path


def check(exercise: str, answer: object) -> None:
    stored = json.loads(Path(__file__).with_name("checks.json").read_text(encoding="utf-8"))
    # Encoded only so that the answers are not seen by accident.
    expected, tolerance = json.loads(base64.b64decode(stored["answers"][exercise]))
    value = answer.item() if getattr(answer, "size", 0) == 1 and hasattr(answer, "item") else answer
    if not isinstance(value, Real):
        verdict = "no_answer"
    else:
        near = [abs(float(value) / scale - expected) <= tolerance * abs(expected) for scale in (1, 100, 0.01)]
        verdict = "right" if near[0] else "other_unit" if any(near) else "wrong"
    print(stored["words"][verdict])
