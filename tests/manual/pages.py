"""The manual's code blocks, and how a reader would use each.

A page's blocks are followed in order, in one folder that has a copy of `examples`:

- `sh`: each line is an `ot-fatigue` command, which must end with status 0.
- `python`: run in one namespace.
- `toml`: a first line of `# NAME.toml` gives a whole study, and `# Add to NAME.toml` gives keys to put in one.
  The study is then checked, and its stresses solved.
- `text`: saved if its first line is `# NAME.csv`, and otherwise only to be read. `json` must parse.

A block that cannot run has `<!-- not run: the reason -->` on the line above.
"""

import json
import re
import shlex
import tomllib
from dataclasses import dataclass
from pathlib import Path

import tomli_w
from markdown_it import MarkdownIt
from typer.testing import CliRunner

import ot_fatigue as otf
from ot_fatigue.cli import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@dataclass(frozen=True)
class Block:
    place: str
    language: str
    code: str
    not_run: str | None
    """The reason, where it is marked so."""


def blocks(page):
    """Every code block, as a Markdown parser finds them. An indented one has no language."""
    text = page.read_text(encoding="utf-8")
    above = ["", *text.splitlines()]
    found = []
    for token in MarkdownIt().parse(text):
        if token.type in ("fence", "code_block"):
            mark = re.fullmatch(r"<!-- not run: (.+) -->", above[token.map[0]].strip())
            found.append(Block(f"{page.name}:{token.map[0] + 1}", token.info, token.content, mark and mark[1]))
    return found


def command(line):
    """Run a line as a shell would, in this process, and return its standard output."""
    program, *arguments = shlex.split(line, comments=True)
    assert program == "ot-fatigue", f"{line}: only ot-fatigue commands can be run"
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, f"{line}\n{done.output}"
    return done.stdout


def follow(block, names):
    """Do with a block what its reader would. `names` is the page's Python namespace."""
    file = re.match(r"# (Add to )?([\w-]+\.(?:toml|csv))\n", block.code)
    match block.language:
        case "sh":
            for line in block.code.replace("\\\n", " ").splitlines():
                command(line)
        case "python":
            exec(compile(block.code, block.place, "exec"), names)
        case "toml":
            assert file, f"{block.place}: the first line must name the study"
            _write_study(Path(file[2]), block.code, adding=bool(file[1]))
        case "text" if file:
            Path(file[2]).write_text(block.code, encoding="utf-8")
        case "json":
            json.loads(block.code)
        case "text" | "{include} ../README.md" | "{toctree}":
            pass
        case _:
            raise AssertionError(f"{block.place}: give this block a language that is run, or mark it as not run")


def _write_study(path, text, adding):
    if adding:
        tables = tomllib.loads(path.read_text(encoding="utf-8"))
        for key, new in tomllib.loads(text).items():
            tables[key] = tables.get(key, []) + new if isinstance(new, list) else tables.get(key, {}) | new
        text = tomli_w.dumps(tables)
    path.write_text(text, encoding="utf-8")
    study = otf.read_study(path)
    study.check()
    for scenario in study.scenarios:
        study.model(scenario)
