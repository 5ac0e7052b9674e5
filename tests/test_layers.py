"""Imports run one way, wherever in a file they stand."""

import ast
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "epilib").rglob("*.py")
}
ALGEBRA = {"common", "algebra"}
MODEL = ALGEBRA | {"model"}
MAY_IMPORT = {
    "common": set(),
    "algebra": {"common"},
    "proof": ALGEBRA,
    "exercises": ALGEBRA,
    "model": ALGEBRA,
    "maps": {"common"},
    **dict.fromkeys(["si", "sir", "vital", "vaccination", "data"], MODEL),
    "figures": MODEL,
    "forms": MODEL | {"data", "figures"},
    "cli": {"common", "exercises", "figures"},
}
DRAWING = {"figures", "forms", "cli", "exercises"}  # the marker looks at a student's figure


def imports(module):
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for alias in node.names:
                name = f"{node.module}.{alias.name}"
                yield name if name in FILES else node.module


IMPORTS = {module: set(imports(module)) for module in FILES if module != "epilib"}


def layer(module):
    return module.split(".")[1]


def test_each_layer_imports_only_those_below_it():
    assert set(map(layer, IMPORTS)) == set(MAY_IMPORT)
    upward = [
        (module, name)
        for module, names in IMPORTS.items()
        for name in names & FILES.keys()
        if name == "epilib" or layer(name) not in MAY_IMPORT[layer(module)] | {layer(module)}
    ]
    assert upward == []


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ("epilib.model.numerics", "epilib.model.analysis"),
        ("epilib.model.declaration", "epilib.model.numerics"),
        ("epilib.figures", "epilib.model.analysis"),
    ],
)
def test_parts_that_stay_apart(lower, upper):
    used = {name for module in IMPORTS if module.startswith(lower) for name in IMPORTS[module]}
    assert used and not {name for name in used if name.startswith(upper)}


def test_the_only_imports_by_name_are_the_lazy_tables_the_questions_and_a_fits_picture():
    by_name = {name for name, path in FILES.items() if "import_module(" in path.read_text("utf-8")}
    assert by_name == {
        "epilib.common.lazy",
        "epilib.exercises.catalogue",
        "epilib.data.fitting.fit",
    }


@pytest.mark.parametrize("package", ["epilib", "epilib.data", "epilib.figures", "epilib.exercises"])
def test_tab_completion_offers_the_lazy_names_and_each_one_loads(package):
    module = import_module(package)
    assert set(dir(module)) >= set(module.__all__) > set()
    assert all(getattr(module, name) for name in dir(module))


def test_there_is_no_circle():
    TopologicalSorter(IMPORTS).prepare()  # raises CycleError, naming the modules


def test_the_mathematics_imports_neither_matplotlib_nor_ipywidgets():
    for module, names in IMPORTS.items():
        packages = {name.partition(".")[0] for name in names}
        assert layer(module) in DRAWING or not packages & {"matplotlib", "ipywidgets"}, module


@pytest.mark.parametrize("trick", ["settrace", "SetAsyncExc", "catch_warnings", "filterwarnings"])
def test_nothing_meddles_with_the_interpreter(trick):
    assert [name for name, path in FILES.items() if trick in path.read_text("utf-8")] == []
