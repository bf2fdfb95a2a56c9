"""Studies from a file, as a user's would be, but without their pages and charts."""

import json
from contextlib import closing

import yaml

from hil.studies.files import whole
from hil.studies.journal import Journal
from hil.studies.runner import Runner
from hil.studies.workers import Workers

AT_A_GROUP = {"start_m": 352, "antenna_m": 2.5, "acceleration_mps2": 3}  # so it is soon in FS


class Unrecorded:
    """A runner that keeps its results in memory."""

    def __init__(self):
        self._done = {}

    def results(self, stage, jobs, kind):
        self._done |= {name: job() for name, job in jobs.items() if name not in self._done}
        return {name: self._done[name] for name in jobs}


def written(folder, **keys):
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump({"format": 1, **keys}, sort_keys=False))
    return path


def balise_answer(folder, **keys):
    from hil.studies.balises import settings, study

    question = settings.load_question(whole(written(folder, **keys)), {}, "study")
    return study.answer(question, Unrecorded())


def radio_results(path, runner=None):
    from hil.studies.radio import settings, study

    return study.answer(settings.load_sweep(path, {}), runner or Unrecorded())


def radio_results_in(folder, path, workers=None, watch=lambda _: None):
    folder.mkdir(exist_ok=True)
    with closing(workers or Workers()) as hired, closing(Journal(folder, "study")) as journal:
        return radio_results(path, Runner(hired, journal, watch))


def stored(folder):
    return json.loads((folder / "study.json").read_text())
