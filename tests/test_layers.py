import ast

import pytest

from saddlebench.files import PACKAGE

LAYERS = ["numerics", "data", "problems", "solvers", "experiment", "report", "commands", "cli"]


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_point_one_way(layer):
    trees = [ast.parse(path.read_bytes()) for path in (PACKAGE / layer).rglob("*.py")]
    modules = {node.module for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    used = {module.split(".")[1] for module in modules if module.startswith("saddlebench.")}
    assert used and not used & set(LAYERS[LAYERS.index(layer) + 1 :])
