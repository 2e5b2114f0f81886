"""Several countries' reports at once, each in a process of its own, so that one failure does not stop the rest."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from typing import Any

from demography import datasets
from demography.messages import Catalogue, InputError
from demography_reports.report import Report, write_report

say = Catalogue(__file__)

MOST_WORKERS = 4  # a reconstruction may need a gigabyte


def write_many(codes: Sequence[str], **options: Any) -> Iterator[tuple[str, Report | InputError]]:
    """Each country as it finishes. Those with a reconstruction take longest, and start first."""
    ordered = sorted(codes, key=lambda code: "population" not in datasets.NATIONAL.get(code, {}))
    pool = ProcessPoolExecutor(min(os.cpu_count() or 1, len(codes), MOST_WORKERS), get_context("spawn"))
    try:
        futures = {pool.submit(_write_one, code, options): code for code in ordered}
        for future in as_completed(futures):
            error = future.exception()
            if error and not isinstance(error, InputError):
                error = InputError(say("crashed", reason=repr(error)))
            yield futures[future], error if isinstance(error, InputError) else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _write_one(code: str, options: dict[str, Any]) -> Report:
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # the other cores have reports of their own
        return write_report(code, **options)
