import pytest
from flask import Flask

from epifront.pages.lessons import LESSONS
from epifront.pages.lessons.facts import FACTS
from epifront.pages.site import Site, gather_models
from epifront.pages.state import Address, Page
from epifront.solvers.cache.results import Results


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_each_answer_is_true_of_the_computed_numbers(lesson, tmp_path):
    site = Site(*gather_models(None), Results(Flask(__name__), folder=tmp_path, limit_bytes=10**8))
    for index, step in enumerate(lesson.steps):
        page = Page.open(site, Address(lesson.model, lesson.address(index, step.correct)))
        assert step.expect
        for fact, (low, high) in step.expect.items():
            assert low <= FACTS[fact](page) <= high, (index, fact)
