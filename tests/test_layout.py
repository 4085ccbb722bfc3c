"""Rules of the package's layout that `lint-imports` does not check."""

import ast
from collections import Counter, defaultdict
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "symgame"
FILES = sorted(PACKAGE.rglob("*.py"))


def test_no_two_files_have_one_name():
    names = Counter(path.name for path in FILES if path.name != "__init__.py")
    assert [name for name, count in names.items() if count > 1] == []


def test_no_private_member_crosses_a_package():
    homes, uses = defaultdict(set), []
    for path in FILES:
        package = path.relative_to(PACKAGE).parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                homes[node.name].add(package)
            elif isinstance(node, ast.Name | ast.Attribute):
                name = node.id if isinstance(node, ast.Name) else node.attr
                if isinstance(node.ctx, ast.Store):
                    homes[name].add(package)
                elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                    uses.append((package, name, path.name))
            elif isinstance(node, ast.ImportFrom):
                uses += [(package, alias.name, path.name) for alias in node.names]
    private = [use for use in uses if use[1].startswith("_") and not use[1].endswith("_")]
    assert private
    # A name with no home here is a library's, such as a hook of SymPy's printers.
    assert [use for use in private if homes[use[1]] and use[0] not in homes[use[1]]] == []
