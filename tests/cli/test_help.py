import re

import pytest
from program import BUILD, run, tool

COMMANDS = re.findall(r"^  ([a-z0-9-]+) ", run("help").stdout.split("Subcommands:")[1], re.M)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_leads_with_examples_and_has_no_long_list(command):
    text = run("help", command).stdout
    assert text == run(command, "--help").stdout
    assert text.index(f"mediatap {command}") < text.index("Usage:")
    assert max(len(re.findall(r"^  -", group, re.M)) for group in text.split("\n\n")) <= 12


def test_the_examples_that_need_no_link_work_as_typed(tmp_path):
    texts = "".join(run("help", *words).stdout for words in [[], *([c] for c in COMMANDS)])
    examples = [line for line in re.findall(r"^  (mediatap .*)", texts, re.M)
                if not re.search("/var/|mediatap (serve|calls|phones|notify)", line)]
    assert len(examples) > 6
    for line in examples:
        tool("sh", "-ec", f'PATH="{BUILD}:$PATH"; {line}', cwd=tmp_path)


@pytest.mark.parametrize("words, status, step", [
    (["analyse", "c"], 2, "did you mean analyze?"),
    (["frobnicate"], 2, "use one of monitor, analyze"),
    (["monitor", "--interfaces", "lan"], 2, "did you mean --interface?"),
    (["analyze"], 2, "see mediatap analyze --help"),
    (["analyze", "absent"], 1, "check the path"),
    (["analyze", __file__], 1, "mediatap report"),
    (["simulate", "-w", "/dev/full"], 1, "make room"),
])
def test_an_error_names_the_next_step(words, status, step):
    assert step in run(*words, status=status).stderr
