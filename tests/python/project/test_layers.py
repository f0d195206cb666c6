"""The Python layers import one way, and no module is part of an import cycle."""

import ast
import graphlib
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[3] / "python" / "conedist"

#: From the ground up. A folder may import from those before it.
LAYERS = [
    *("_core", "_system", "_input", "_cones", "_certificates", "_solve", "_jobs"),
    *("_matrix", "_index"),
    *("_audit", "_files", "_embed", "learn", "plot", "_cli", "__init__", "__main__"),
]


def imports_of(package):
    """What each module imports from the package, also inside functions and for types alone."""
    files = {
        ".".join(file.relative_to(package.parent).with_suffix("").parts): file
        for file in package.rglob("*.py*")
        if file.suffix in (".py", ".pyi")
    }

    def module_of(name):
        found = (candidate for candidate in (name, f"{name}.__init__") if candidate in files)
        return next(found, None) or module_of(name.rpartition(".")[0])

    def names_in(module):
        for node in ast.walk(ast.parse(files[module].read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                parents = module.split(".")[: -node.level] if node.level else []
                source = ".".join(filter(None, [*parents, node.module]))
                yield from (f"{source}.{alias.name}" for alias in node.names)

    return {
        module: {module_of(name) for name in names_in(module) if name.split(".")[0] == package.name}
        for module in files
    }


def upward(imports):
    def height(module):
        return LAYERS.index(module.split(".")[1])

    return [(a, b) for a in imports for b in imports[a] if height(b) > height(a)]


def test_no_layer_imports_from_one_above_it():
    imports = imports_of(PACKAGE)
    assert {module.split(".")[1] for module in imports} == set(LAYERS)
    assert upward(imports) == []


def test_there_is_no_import_cycle():
    imports = imports_of(PACKAGE)
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


@pytest.mark.parametrize("line", ["from .._cli import b", "import conedist._cli.b"])
def test_an_import_inside_a_function_is_seen(tmp_path, line):
    sources = {"_system/a.py": f"def f():\n    {line}", "_cli/b.py": "from .._system.a import f"}
    for name, source in sources.items():
        (tmp_path / "conedist" / name).parent.mkdir(parents=True)
        (tmp_path / "conedist" / name).write_text(source)
    imports = imports_of(tmp_path / "conedist")
    assert upward(imports) == [("conedist._system.a", "conedist._cli.b")]
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(imports).prepare()
