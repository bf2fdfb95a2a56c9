"""The verdict on a sitting, and its summary."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

import msgspec

from etcs.entries import seconds
from hil.acceptance.examiner import Examiner
from hil.acceptance.sitting import LinkFigures
from hil.record.entries import Ending


@dataclass
class Outcome:
    examiner: Examiner
    link: LinkFigures | None = None  # None: the emulated DMI
    began: str | None = None  # on the wall clock, with a device
    ending: Ending = Ending.COMPLETED
    cause: str = ""

    @property
    def counts(self) -> Counter[str]:
        return Counter(result.verdict for result in self.examiner.results)

    @property
    def verdict(self) -> str:
        if self.ending is not Ending.COMPLETED:
            return self.ending.value
        return "pass" if self.counts["pass"] and not self.counts["fail"] else "fail"

    @property
    def tally(self) -> str:
        words = {"pass": "passed", "fail": "failed", "skipped": "skipped", "not run": "not run"}
        counts = self.counts
        return ", ".join(f"{counts[key]} {word}" for key, word in words.items() if counts[key])

    @property
    def why_stopped(self) -> str:
        return self.cause or self.examiner.why_abandoned

    @property
    def reply_limit_s(self) -> float:
        return seconds(self.examiner.pace.reply)

    def summary(self) -> dict[str, Any]:
        return {
            "format": 1,
            "verdict": self.verdict,
            "cause": self.why_stopped,
            "began": self.began,
            "by_hand": self.examiner.is_by_hand,
            "reply_limit_s": self.reply_limit_s,
            "link": self.link and asdict(self.link),
            "steps": [
                {
                    "number": each.step.number,
                    "part": each.step.part,
                    "title": each.step.title,
                    "verdict": each.verdict,
                    "wanted": msgspec.to_builtins(each.step.reply),
                    "reply": msgspec.to_builtins(each.reply),
                    "reply_s": each.reply_s,
                    "faults": msgspec.to_builtins(each.faults),
                }
                for each in self.examiner.results
            ],
        }
