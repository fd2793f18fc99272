"""A user's own OpenSeesPy script, run as `python script.py` would run it from its folder."""

import ast
import contextlib
import os
import sys
import tempfile
import types
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path

from fe_models.checks import settle
from fe_models.errors import ModelError, unknown

MOST_BYTES, MOST_FILES = 50_000_000, 2_000


@dataclass(frozen=True)
class Script:
    """A script that leaves a model in OpenSees. It is code: it runs, with the user's rights, when it is solved."""

    path: Path
    _: KW_ONLY
    files: Sequence[str] | None = None
    """What travels with it to other machines, as patterns from its folder. By default, the whole folder."""
    contents: Mapping[str, bytes] | None = field(default=None, repr=False, hash=False)
    """The files that travel, with the script first. Set by `packed`."""

    def __post_init__(self) -> None:
        if self.contents is not None:
            return
        settle(self, path=Path(self.path).absolute(), files=None if self.files is None else tuple(self.files))
        if not self.path.is_file():
            raise ModelError(f'there is no script "{self.path}". Check its name and folder.')
        if self.path.suffix.lower() in (".tcl", ".ipynb"):
            raise ModelError(f'"{self.path.name}" is not a Python script. Export the model as an OpenSeesPy .py file.')

    def __str__(self) -> str:
        return self.path.name

    def packed(self) -> "Script":
        """A copy that carries its files, for a worker that shares no disk with this process."""
        if self.contents is not None:
            return self
        paths, size = {self.path.resolve(): None}, 0
        for path in self._companions():
            paths[Path(os.path.normpath(path))] = None
            size += path.stat().st_size
            if size > MOST_BYTES or len(paths) > MOST_FILES:
                raise ModelError(
                    f"the folder of {self} is too large to send to other machines (over {MOST_BYTES // 10**6} MB or "
                    f'{MOST_FILES} files). Name what the script needs, as in files = ["*.py", "sections.csv"].'
                )
        root = os.path.commonpath([path.parent for path in paths])
        return replace(self, contents={path.relative_to(root).as_posix(): path.read_bytes() for path in paths})

    def _companions(self) -> Iterator[Path]:
        folder = self.path.resolve().parent
        if self.files is None:
            yield from _files_under(folder)
        for pattern in self.files or ():
            if Path(pattern).is_absolute() or not (matches := sorted(folder.glob(pattern))):
                raise ModelError(f'files: "{pattern}" matches nothing, as a path from the folder of {self}.')
            for match in matches:
                yield from _files_under(match) if match.is_dir() else [match]

    def run(self, constants: Mapping[str, float]) -> None:
        """Run it in this process, with these values in place of those that it gives its top-level constants."""
        with self._on_disk() as path, contextlib.chdir(path.parent):
            tree = ast.parse(path.read_bytes(), str(path))
            for name, value in constants.items():
                _replace_constant(tree, name, value)
            main = types.ModuleType("__main__")
            main.__file__ = str(path)
            before = sys.modules["__main__"], sys.argv, sys.path
            sys.modules["__main__"], sys.argv, sys.path = main, [str(path)], [str(path.parent), *sys.path]
            try:
                exec(compile(ast.fix_missing_locations(tree), str(path), "exec", dont_inherit=True), vars(main))
            finally:
                sys.modules["__main__"], sys.argv, sys.path = before

    @contextlib.contextmanager
    def _on_disk(self) -> Iterator[Path]:
        if self.contents is None:
            yield self.path
            return
        with tempfile.TemporaryDirectory(prefix="fe_models-", ignore_cleanup_errors=True) as root:
            for name, content in self.contents.items():
                Path(root, name).parent.mkdir(parents=True, exist_ok=True)
                Path(root, name).write_bytes(content)
            yield Path(root, next(iter(self.contents)))


def _files_under(folder: Path) -> Iterator[Path]:
    """Without hidden files, caches and Python environments."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__pycache__":
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not (path / "pyvenv.cfg").exists():
            yield from _files_under(path)


def _top_level(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.Lambda):
            yield child
            yield from _top_level(child)


def _replace_constant(tree: ast.Module, name: str, value: float) -> None:
    nodes = list(_top_level(tree))
    assigned = [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
    if name not in assigned:
        raise unknown("parameter or top-level constant", name, assigned)
    if not any(isinstance(n, ast.Name) and n.id == name and isinstance(n.ctx, ast.Load) for n in ast.walk(tree)):
        raise ModelError(f'the script sets "{name}" but never uses it, so as a parameter it would change nothing.')
    for node in nodes if assigned.count(name) == 1 else ():
        if not isinstance(node, ast.Assign | ast.AnnAssign):
            continue
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        match targets, node.value:
            case [ast.Name(id=found)], _ if found == name:
                node.value = ast.Constant(value)
                return
            case [ast.Tuple(elts=names)], ast.Tuple(elts=values) if len(names) == len(values):
                for place, target in enumerate(names):
                    if isinstance(target, ast.Name) and target.id == name:
                        values[place] = ast.Constant(value)
                        return
    raise ModelError(f'to be a parameter, "{name}" must be set once at the top level of the script: {name} = number.')
