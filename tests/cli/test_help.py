"""The help leads to every problem, and one idea has one flag."""

import re

import pytest
from manual_snippets import parsers

import pyceul
from pyceul.cli import main
from pyceul.cli._main import _parser

COMMANDS = {words: parser for words, parser in parsers().items() if parser.get_default("run")}


def test_the_first_help_names_every_command_and_every_module(capsys):
    assert main(["--help"]) == 0
    guide = capsys.readouterr().out.partition("problems, and the commands")[2]
    with_commands, in_python, *_ = guide.split("\n\n")
    lines = with_commands.splitlines()[1:]
    listed = {name for line in lines for name in re.split("  +", line)[-1].split(", ")}
    assert listed == {words.removeprefix("pyceul ") for words in COMMANDS}
    modules = {name for name in pyceul.__all__ if hasattr(getattr(pyceul, name), "__path__")}
    served_by_commands = {"axisymmetric", "io", "rigidbody", "twocentre"}
    assert set(re.findall(r"pyceul\.(\w+)", in_python)) == modules - served_by_commands


@pytest.mark.parametrize("words", COMMANDS)
def test_a_command_explains_itself_and_has_the_shared_flags(words, capsys):
    assert main([*words.split()[1:], "--help"]) == 0
    assert f"examples:\n  {words} " in capsys.readouterr().out
    actions = COMMANDS[words]._actions
    assert [action.dest for action in actions if not action.help] == []
    by_name = {action.dest: action for action in actions}
    assert by_name["json"].option_strings == ["--json"]
    if output := by_name.get("output"):
        assert output.option_strings == ["-o", "--output"]
        assert type(output).__name__ == "_AppendAction"


@pytest.mark.parametrize(
    ("command", "one", "other"),
    [
        ("orbit three-body --collinear 1 1 --period 1", "--view xz", "--plane xz"),
        ("stability circular --range 1 2", "--scale log", "--log"),
    ],
)
def test_two_spellings_mean_the_same(command, one, other):
    first, second, neither = (
        _parser().parse_args(f"{command} {flags}".split()) for flags in (one, other, "")
    )
    assert first == second != neither
