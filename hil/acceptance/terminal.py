"""A sitting at a terminal: instructions go to standard error, and results to standard output."""

import signal
import sys
import threading
import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import click

from etcs.units import NEVER, microseconds
from hil.acceptance import wording
from hil.acceptance.examiner import Examiner, Result
from hil.acceptance.outcome import Outcome
from hil.acceptance.sitting import LiveSitting, sit_virtually
from hil.acceptance.tour import Step
from hil.errors import InputError, RigError
from hil.record.entries import Ending
from hil.runtime import portable
from hil.scenario.rig import load_rig
from onboard.dmi import Dmi, Touch

_MARKS = {"pass": "ok  ", "fail": "FAIL", "skipped": "--  "}
_COMPLAINS_AFTER_S = 1


def sitting_on(path: Path) -> LiveSitting:
    rig = load_rig(path)
    device = next((each for each in rig.devices if "dmi" in each.roles), None)
    if device is None:
        raise InputError(f"{path}: no device has the role dmi")
    return LiveSitting(device, rig.wait_s)


def conduct(
    steps: Sequence[Step], trial: Step | None, sitting: LiveSitting | None, reply_s: float | None
) -> Outcome:
    has_keyboard = sitting is not None and sys.stdin is not None and sys.stdin.isatty()
    examiner = Examiner(
        steps,
        trial if sitting is None or sitting.end.profile.carries(Touch) else None,
        reply_limit=microseconds(reply_s) if reply_s else None,
        awaits_operator=has_keyboard,
    )
    outcome = Outcome(examiner)
    prompter = _Prompter(examiner, sitting)
    former = signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        if sitting is None:
            sit_virtually(examiner, [Dmi()], prompter.update)
        else:
            outcome.link = sitting.figures
            outcome.began = datetime.now().astimezone().isoformat(" ", "seconds")
            if not examiner.is_by_hand:
                click.echo("Press nothing yet: first, does the DMI obey touches?", err=True)
            if has_keyboard:
                threading.Thread(target=_read_remarks, args=[sitting], daemon=True).start()
            portable.run(sitting.run(examiner, prompter.update))
    except RigError as error:
        outcome.ending, outcome.cause = Ending.RIG_FAILED, str(error)
    except KeyboardInterrupt:
        outcome.ending, outcome.cause = Ending.INTERRUPTED, "it was interrupted"
    finally:
        signal.signal(signal.SIGTERM, former)
    if examiner.current and examiner.current.faults:
        _print_result(examiner.current)
    return outcome


def _read_remarks(sitting: LiveSitting) -> None:
    """Unbuffered, as the lock of sys.stdin must not be held when Python exits."""
    with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keyboard:
        for line in keyboard:
            sitting.remarks.put(line.decode(sys.stdin.encoding, errors="replace"))


class _Prompter:
    def __init__(self, examiner: Examiner, sitting: LiveSitting | None) -> None:
        self._examiner, self._sitting = examiner, sitting
        self._printed = 0
        self._prompted: Result | None = None
        self._up_at, self._has_complained = time.monotonic(), False

    def update(self) -> None:
        results, current = self._examiner.results, self._examiner.current
        while self._printed < len(results) and results[self._printed].is_done:
            _print_result(results[self._printed])
            self._printed += 1
        if self._sitting and current and current is not self._prompted:
            if self._prompted is None:
                self._introduce()
            self._prompted = current
            if self._examiner.is_by_hand:
                self._prompt(current.step)
        if self._sitting is None or self._sitting.end.is_up:
            self._up_at, self._has_complained = time.monotonic(), False
        elif time.monotonic() > self._up_at + _COMPLAINS_AFTER_S and not self._has_complained:
            self._has_complained = True
            click.echo(f"Waiting for the DMI: {self._sitting.end.trouble}", err=True)

    @property
    def _has_keyboard(self) -> bool:
        return self._examiner.pace.look == NEVER

    def _introduce(self) -> None:
        if not self._examiner.is_by_hand:
            click.echo("It does, so the bench presses. --by-hand leaves that to you.", err=True)
            return
        click.echo("This DMI is worked by hand: do on it what each step says.", err=True)
        if self._has_keyboard:
            click.echo(
                "If the picture is wrong, type why and Enter. `skip` skips a step.", err=True
            )

    def _prompt(self, step: Step) -> None:
        place = f"{self._printed + 1} of {len(self._examiner.results)}"
        then = " Then Enter here." if self._has_keyboard and not step.reply else ""
        click.echo(f"\nStep {step.number} ({place}): {step.title}", err=True)
        click.echo(f"  See: {wording.sight(step.display)}", err=True)
        click.secho(f"  Do:  {step.instruction}{then}", bold=True, err=True)


def _print_result(result: Result) -> None:
    step, mark = result.step, _MARKS[result.verdict]
    took = "" if result.reply_s is None else f" ({result.reply_s:.2f} s)"
    faults = "".join(f"\n         {_printable(str(fault))}" for fault in result.faults)
    click.echo(f"{mark} {step.number:3} {step.title}{took}{faults}")


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text)


def print_verdict(outcome: Outcome) -> None:
    if outcome.why_stopped:
        click.echo(f"error: the run stopped: {_printable(outcome.why_stopped)}", err=True)
    if failed := [str(each.step.number) for each in outcome.examiner.results if each.faults]:
        click.echo(f"To repeat the failed steps: --only {','.join(failed)}", err=True)
    colour = {"pass": "green", "fail": "red"}.get(outcome.verdict, "yellow")
    click.echo(f"{click.style(outcome.verdict.upper(), colour, bold=True)}: {outcome.tally}")
