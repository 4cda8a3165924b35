"""Break each option, flag and rule in turn, and list those that no test misses.

    python tools/mutate.py [WORD...]

With words, only the mutants whose description holds one of them are tried. An option
or a flag is broken by giving it its default, and a rule (an ``if`` that raises or
warns, or one term of a returned ``and``) by switching it off. The suite runs once to
see which tests reach each mutant, and those then run with it, each mutant in a fork.
"""

import argparse
import ast
import builtins
import os
import pathlib
import signal
import sys
from collections import defaultdict
from importlib.machinery import SourceFileLoader

import pytest

ROOT = pathlib.Path(__file__).resolve().parent.parent
MUTANTS = {}  # used as an ordered set
REACHED = defaultdict(dict)
STATE = argparse.Namespace(active=None, test=None)


def broken(mutant):
    """Whether this mutant is the active one. Called only where that would matter."""
    if STATE.test is not None:
        REACHED[mutant][STATE.test] = None
    return mutant == STATE.active


def differs(value, default):
    """Whether an argument was given another value than its default."""
    return value is not default and (
        type(value) is not type(default) or value != default
    )


class Instrument(ast.NodeTransformer):
    """Build every mutant into a module, each behind a call of `broken`."""

    def __init__(self, module):
        self.scope = [module]

    def _switch(self, what):
        mutant = f"{'.'.join(self.scope)}: {what}"
        MUTANTS[mutant] = None
        return f"__broken__({mutant!r})"

    def visit_ClassDef(self, node):
        """Name the mutants inside after the class."""
        self.scope.append(node.name)
        self.generic_visit(node)
        self.scope.pop()
        return node

    def visit_FunctionDef(self, node):
        """Reset each argument of a documented function that has a default."""
        self.visit_ClassDef(node)
        if node.name != "__init__" and (
            node.name[0] == "_" or not ast.get_docstring(node)
        ):
            return node
        self.scope.append(node.name)
        spec = node.args
        pairs = [
            *zip(spec.args[::-1], spec.defaults[::-1], strict=False),
            *zip(spec.kwonlyargs, spec.kw_defaults, strict=True),
        ]
        start = int(ast.get_docstring(node) is not None)
        for name, default in ((a.arg, ast.unparse(d)) for a, d in pairs if d):
            test = (
                f"__differs__({name}, {default}) and {self._switch(f'option {name}')}"
            )
            node.body[start:start] = ast.parse(f"if {test}: {name} = {default}").body
        self.scope.pop()
        return node

    def visit_If(self, node):
        """Switch off a refusal or a warning."""
        self.generic_visit(node)
        if ast.unparse(node.body[-1]).startswith(("raise", "warn(", "yield")):
            test = ast.unparse(node.test)
            switch = self._switch(f"rule {test[:70]}")
            node.test = ast.parse(f"({test}) and not {switch}", mode="eval").body
        return node

    def visit_Return(self, node):
        """Switch off one of several conditions."""
        if isinstance(node.value, ast.BoolOp) and isinstance(node.value.op, ast.And):
            node.value.values = [
                ast.parse(
                    f"({t}) or {self._switch(f'rule {t[:70]}')}", mode="eval"
                ).body
                for t in map(ast.unparse, node.value.values)
            ]
        return node


def get_code(loader, name, original=SourceFileLoader.get_code):
    """Import the package instrumented."""
    if not name.startswith("astro_frwfree"):
        return original(loader, name)
    tree = ast.parse(pathlib.Path(loader.path).read_text())
    tree = Instrument(name.removeprefix("astro_frwfree.")).visit(tree)
    return compile(ast.unparse(tree), loader.path, "exec")


def parse_known_args(parser, *args, original=argparse.ArgumentParser.parse_known_args):
    """Reset each flag of a command."""
    found, rest = original(parser, *args)
    if parser.prog.startswith("astro-frwfree "):
        for action in parser._actions:
            if action.option_strings and action.dest != "help":
                mutant = f"{parser.prog}: flag {action.option_strings[-1]}"
                MUTANTS[mutant] = None
                if differs(getattr(found, action.dest), action.default) and broken(
                    mutant
                ):
                    setattr(found, action.dest, action.default)
    return found, rest


def fails(item, following):
    """Run one test."""
    before = item.session.testsfailed
    item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
    return item.session.testsfailed > before


def survives(mutant, items):
    """Whether all these tests pass with the mutant active."""
    if not (child := os.fork()):
        STATE.active = mutant
        signal.alarm(300)  # a broken guard can mean a loop without end
        os._exit(any(map(fails, items, [*items[1:], None])))
    return os.waitpid(child, 0)[1] == 0


class Plugin:
    """Replaces pytest's loop over the tests."""

    def pytest_runtestloop(self, session):
        """Trace, then try each mutant."""
        session.config.pluginmanager.unregister(name="terminalreporter")
        reader, writer = os.pipe()
        if not os.fork():  # so that the mutants start from fresh caches and fixtures
            for i, item in enumerate(session.items):
                STATE.test = i
                if fails(item, [*session.items, None][i + 1]):
                    print(f"fails unbroken: {item.nodeid}", file=sys.stderr)
                    for tests in REACHED.values():
                        tests.pop(i, None)
            with os.fdopen(writer, "w") as pipe:
                pipe.write(repr({m: list(REACHED[m]) for m in MUTANTS}))
            os._exit(0)
        os.close(writer)
        with os.fdopen(reader) as pipe:
            reached = ast.literal_eval(pipe.read())
        chosen = [m for m in reached if any(w in m for w in sys.argv[1:] or [""])]
        for mutant in chosen:
            if survives(mutant, [session.items[i] for i in reached[mutant]]):
                session.testsfailed += 1
                print(
                    "survives" if reached[mutant] else "unreached", mutant, flush=True
                )
        print(
            f"{len(chosen) - session.testsfailed} of {len(chosen)} mutants are caught"
        )
        return True


if __name__ == "__main__":
    os.chdir(ROOT)
    sys.path.insert(0, str(ROOT))
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads do not survive a fork
    builtins.__broken__, builtins.__differs__ = broken, differs
    SourceFileLoader.get_code = get_code
    argparse.ArgumentParser.parse_known_args = parse_known_args
    sys.exit(
        pytest.main(
            ["-q", "--tb=no", "--capture=sys", "-p", "no:cacheprovider"], [Plugin()]
        )
    )
