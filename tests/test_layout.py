"""The rules of CONTRIBUTING.rst that a program can check."""

import ast
import graphlib
import importlib
import importlib.util
import inspect
import pathlib
import re

import pytest

import astro_frwfree

ROOT = pathlib.Path(__file__).parents[1]
PACKAGE = pathlib.Path(astro_frwfree.__file__).parent
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(
        path.read_text("utf-8")
    )
    for path in sorted(PACKAGE.rglob("*.py"))
}
del SOURCES["__init__"], SOURCES["__main__"]


def steps():
    """The modules in the order of the table in CONTRIBUTING.rst."""
    text = (ROOT / "CONTRIBUTING.rst").read_text("utf-8")
    table = text[text.index("Layout\n") : text.index("What is public")]
    return re.findall(r"^``(\w+)/?``  ", table, re.MULTILINE)


def imports(name):
    """The first part of each of the package's modules that a module imports."""
    package = f"astro_frwfree.{name}".rpartition(".")[0]
    for node in ast.walk(SOURCES[name]):
        if isinstance(node, ast.ImportFrom) and node.level:
            path = importlib.util.resolve_name(
                "." * node.level + (node.module or ""), package
            )
            yield from (f"{path}.{alias.name}".split(".")[1] for alias in node.names)


@pytest.mark.parametrize("name", [name for name in SOURCES if name[0] != "_"])
def test_imports_run_one_way(name):
    order = steps()
    allowed = order[: order.index(name.partition(".")[0]) + 1]
    assert {step for step in imports(name) if step[0] != "_"} <= set(allowed)


@pytest.mark.parametrize("name", [name for name in SOURCES if "expansion" in name])
def test_the_mathematics_needs_no_astropy(name):
    assert "astropy" not in re.sub(r'(?s)""".*?"""', "", ast.unparse(SOURCES[name]))


@pytest.mark.parametrize("name", sorted(set(SOURCES) - {"_astropy"}))
def test_no_module_uses_anothers_underscore_members(name):
    nodes = list(ast.walk(SOURCES[name]))
    own = {"_replace", "_field_defaults", "_exit"}  # public in a named tuple, and in os
    own |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
    own |= {
        n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)
    }
    attributes = [n for n in nodes if isinstance(n, ast.Attribute)]
    own |= {n.attr for n in attributes if isinstance(n.ctx, ast.Store)}
    used = {n.attr for n in attributes}
    used |= {
        a.name
        for n in nodes
        if isinstance(n, ast.ImportFrom) and n.module
        for a in n.names
    }
    assert {member for member in used - own if re.match("_[^_]", member)} == set()


def test_only_the_adapters_ask_for_a_probes_kind():
    asking = {
        name
        for name, tree in SOURCES.items()
        if re.search(r"isinstance\([^)]*(SupernovaSample|BAOSample)", ast.unparse(tree))
    }
    assert asking == {
        "fitting.input_data",
        "fitting.short_series.estimators",
        "fitting.result.estimates",
        "cli.data",
        "parametric.changes",
        "parametric.fits",
    }


def test_there_is_one_way_to_ask_which_series():
    other_ways = re.compile(
        r"\.line_of_sight|(if|and|or|not) [\w(]+\.z_eq\b(?! [<>=*/])|\(\w+\.z_eq (and|or)"
        r"|(self|fit)\.method == 'measure'|isinstance\([^)]*(Series|Basis|AllTime)\)"
    )
    asking = {k for k, tree in SOURCES.items() if other_ways.search(ast.unparse(tree))}
    # The first defines `is_all_time`, and the second builds the series that it is asked of.
    assert asking == {"expansion.linear", "cosmology.construction"}


def test_only_the_papers_own_functions_teach_its_method():
    older = (
        r">>> .*\b(reconstruct|Wagner19|Pantheon18|PantheonDESI|Union3|Union3DESI)\b"
    )
    teaching = {
        path.stem
        for path in PACKAGE.rglob("*.py")
        if re.search(older, path.read_text("utf-8"))
    }
    assert teaching == {"reconstruct"}


def test_the_recipes_name_files_that_exist():
    text = (ROOT / "CONTRIBUTING.rst").read_text("utf-8")
    named = set(re.findall(r"``(\w+/[a-z_/]+\.(?:py|rst|toml))``", text))
    assert len(named) > 20
    assert not {k for k in named if not ((ROOT / k).exists() or (PACKAGE / k).exists())}


def is_method(member):
    return inspect.isfunction(member) or inspect.ismethod(member)


def documented():
    """Every function, class and method of ours in the API reference."""
    text = (ROOT / "docs" / "reference.rst").read_text("utf-8")
    for path in re.findall(r"automodapi:: (\S+)", text):
        module = importlib.import_module(path)
        for item in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(item):
                yield item
            elif inspect.isclass(item) and not issubclass(item, BaseException):
                for name, member in inspect.getmembers(item, is_method):
                    is_ours = "astro_frwfree" in (member.__module__ or "")
                    is_private = ":meta private:" in str(inspect.getdoc(member))
                    if name[0] != "_" and is_ours and not is_private:
                        yield member


@pytest.mark.parametrize(
    "function", [*dict.fromkeys(documented())], ids=lambda f: f.__qualname__
)
def test_parameters_and_results_are_documented(function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    section = re.search(r"(?s)Parameters\n-+\n(.*?)(\n\n\w+\n---|$)", text)
    entries = re.findall(r"^(\S.*?) : ", section[1], re.MULTILINE) if section else []
    assert set(re.findall(r"\w+", " ".join(entries))) == set(signature.parameters) - {
        "self"
    }
    if signature.return_annotation is not None:
        assert re.search(r"^(Returns|Yields)\n---", text, re.MULTILINE)


def needed(name):
    """The package's modules that a module imports."""
    package = f"astro_frwfree.{name}".rpartition(".")[0]
    for node in ast.walk(SOURCES[name]):
        if isinstance(node, ast.ImportFrom) and node.level:
            relative = "." * node.level + (node.module or "")
            path = importlib.util.resolve_name(relative, package)[14:]
            for alias in node.names:
                inner = f"{path}.{alias.name}".lstrip(".")
                options = inner, f"{inner}.__init__", path, f"{path}.__init__"
                yield next(option for option in options if option in SOURCES)


def test_no_modules_import_each_other():
    order = graphlib.TopologicalSorter({name: set(needed(name)) for name in SOURCES})
    assert set(order.static_order()) == set(SOURCES)


def test_no_folders_import_each_other():
    order = graphlib.TopologicalSorter()
    for name in SOURCES:
        for other in needed(name):
            # The two files or folders that lie side by side, and hold the two modules.
            own, theirs = name.split("."), other.split(".")
            n = 1 + next(i for i in range(len(own)) if own[i] != theirs[i])
            order.add(".".join(own[:n]), ".".join(theirs[:n]))
    assert "fitting.solver" in set(order.static_order())


def test_no_import_hides_from_these_tests():
    hiding = {k for k, tree in SOURCES.items() if "import_module(" in ast.unparse(tree)}
    # These import old paths, or packages that need not be installed.
    assert hiding == {
        "_moved",
        "bridges.__init__",
        "cosmology.unitless",
        "tables.files",
    }
