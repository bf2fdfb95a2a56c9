"""The DMI acceptance tour, recorded once for all tests."""

from functools import cache

from hil.acceptance import recording, tour

recorded = cache(recording.record)


@cache
def steps():
    return tour.plan(recorded())


def step(title):
    return next(each for each in steps() if each.title == title)
