"""`--help` reads as one tool."""

import click
import pytest

from hil.cli import main
from tests.support.runs import cli


def commands(group=main, words=()):
    for name, command in group.commands.items():
        yield (*words, name), command
        if isinstance(command, click.Group):
            yield from commands(command, (*words, name))


def options():
    return [
        (words, each)
        for words, command in commands()
        for each in command.params
        if isinstance(each, click.Option)
    ]


def test_each_summary_is_a_sentence_that_fits_its_line():
    for words, command in commands():
        listing = cli(*words[:-1], "--help").stdout
        summary = command.help.partition("\n")[0]
        assert summary.endswith("."), words
        assert [words[-1], summary] in [line.split(None, 1) for line in listing.splitlines()]


def test_each_command_belongs_to_a_task():
    assert "Others:" not in cli("--help").stdout


def test_each_option_is_explained_in_sentences():
    for words, option in options():
        assert option.help and option.help[0].isupper() and option.help[-1] == ".", (words, option)


@pytest.mark.parametrize(
    ("flag", "start"),
    [
        ("--json", "Print "),
        ("--seed", "Use this seed."),
        ("--workers", "How many run at once."),
        ("--svg", "Draw "),
    ],
)
def test_a_flag_means_the_same_everywhere(flag, start):
    texts = {words: option.help for words, option in options() if flag in option.opts}
    assert len(texts) > 1
    assert {words: text for words, text in texts.items() if not text.startswith(start)} == {}
