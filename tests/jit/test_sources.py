"""The hashes of our source, against Python's own parser and import graph."""

import ast
from pathlib import Path

import grimp
import pytest

from stablefit.util import sources

AWKWARD = '''"""A docstring with "quotes", a # and a bracket (."""
from typing import TYPE_CHECKING  # it's a comment with """ and [

if TYPE_CHECKING:
    from stablefit.fitting import fit_law

TEXT = """first

  # not a comment \\"""
"""
NAMES = (
    """an element"""
)
LONG = \\
    "continued"

def f(x="#", y='"'):
    r"""Raw: \\alpha."""  # noqa
    "{}".format(x)
    return f"{x!r} # {y['a']}"
'''


class WithoutDocumentation(ast.NodeTransformer):
    def visit_Expr(self, node):
        if isinstance(node.value, ast.Constant) and isinstance(node.value.value, str):
            return None
        return node

    def visit_If(self, node):
        if node.col_offset == 0 and ast.unparse(node.test) == "TYPE_CHECKING":
            return None
        return self.generic_visit(node)


def parsed(code):
    """A block that held only a docstring is now empty, so it is given a statement for the parser."""
    lines = code.split("\n")
    while True:
        try:
            return ast.parse("\n".join(lines))
        except IndentationError as error:
            lines[int(error.msg.split()[-1]) - 1] += " 'empty'"


def test_bare_code_is_the_whole_program_and_nothing_else():
    files = sorted(Path(sources.__file__).parents[1].rglob("*.py"))
    for source in [AWKWARD, *(file.read_text(encoding="utf-8") for file in files)]:
        bare = parsed(sources.bare_code(source))
        expected = WithoutDocumentation().visit(ast.parse(source))
        assert ast.dump(WithoutDocumentation().visit(bare)) == ast.dump(expected)


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("A docstring", "Another\n\ndocstring", False),
        ("it's a comment", "a remark", False),
        ('    r"""Raw: \\alpha."""  # noqa\n', "", False),
        ("def f(", "# Why.\n\n\ndef f(", False),
        ("import fit_law", "import fit_ar", False),
        ("first\n\n", "first\n", True),
        ("not a comment", "text", True),
        ("an element", "a member", True),
        ("continued", "other", True),
        ('"{}"', '"{} "', True),
    ],
)
def test_only_code_counts(old, new, counts):
    assert old in AWKWARD
    assert (sources.bare_code(AWKWARD.replace(old, new)) != sources.bare_code(AWKWARD)) == counts


def test_hashes_follow_the_imports_that_python_sees():
    graph = grimp.build_graph("stablefit", cache_dir=None, exclude_type_checking_imports=True)
    for module in {"stablefit", *sources.UNHASHED} & graph.modules:
        graph.remove_module(module)
    for module in graph.modules:
        assert set(sources.dependencies(module)) >= graph.find_upstream_modules(module), module
        assert not sources.UNHASHED & set(sources.dependencies(module))
