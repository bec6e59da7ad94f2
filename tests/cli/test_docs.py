"""The commands in the README and the guides work, and the manual's links lead somewhere."""

import os
import re
import subprocess

import pytest
from models import ROOT

PAGES = [ROOT / "README.md", ROOT / "ARCHITECTURE.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands_in(page):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    return [line for block in blocks for line in block.replace("\\\n", " ").splitlines()]


@pytest.mark.parametrize("name", ["README.md", "docs/guide-driving.md", "docs/guide-controls.md"])
def test_the_commands_of_a_page_work_in_their_order(build, tmp_path, name):
    (tmp_path / "build").symlink_to(build)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = {**os.environ, "PATH": f"{build}:{os.environ['PATH']}"}
    commands = [line for line in commands_in(ROOT / name) if not line.startswith("make ")]
    assert len(commands) > 3
    for command in commands:
        result = subprocess.run(["sh", "-c", command], cwd=tmp_path, env=env, capture_output=True)
        assert result.returncode == 0, (command, result.stdout, result.stderr)


def test_every_other_command_uses_options_that_its_verb_has(costep):
    helps = {}
    for command in (line for page in PAGES for line in commands_in(page)):
        if found := re.match(r"costep (\w+) ([^|&#]*)", command):
            verb, rest = found.groups()
            helps[verb] = helps.get(verb) or costep(verb, "--help").stdout.partition("Examples")[0]
            for flag in re.findall(r"(?<![\w'-])--?[a-zA-Z][\w-]*", rest):
                assert re.search(rf"{flag}\b", helps[verb]), command
    assert len(helps) >= 9


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), (path, anchor)


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[2:] if f"(docs/{page.name})" not in readme] == []
