"""One idea to a line: what ruff has no rule for."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = ("benchmarks", "pages", "sample_data", "solvers", "tests", "wayshare")


def packs_assignments(node):
    """`a, b = x, y`, unless it is a swap."""
    match node:
        case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=values)):
            unpacks = any(isinstance(target, ast.Starred) for target in targets)
            return not unpacks and sorted(map(ast.unparse, targets)) != sorted(map(ast.unparse, values))
    return False


def multiplies_by_a_bool(node):
    """`[x] * (a == b)`, or `"s" * bool(a)`."""
    match node:
        case ast.BinOp(op=ast.Mult(), left=ast.List() | ast.Tuple() | ast.JoinedStr() | ast.Constant(value=str())):
            return isinstance(node.right, ast.Compare) or ast.unparse(node.right).startswith(("bool(", "not "))
    return False


def loops_over_nothing(node):
    """`for x in xs if flag else ()`."""
    match node:
        case ast.For(iter=ast.IfExp(orelse=other)) | ast.comprehension(iter=ast.IfExp(orelse=other)):
            return ast.unparse(other) in ("()", "[]")
    return False


@pytest.mark.parametrize("folder", FOLDERS)
def test_no_statement_packs_several(folder):
    found = [
        f"{path.relative_to(ROOT)}: {ast.unparse(node).splitlines()[0]}"
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if packs_assignments(node) or multiplies_by_a_bool(node) or loops_over_nothing(node)
    ]
    assert not found
