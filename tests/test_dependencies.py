"""The program imports only what a user's installation has, even inside a function."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent


def installed_with(requirements):
    """These distributions and all that they require, without their extras."""
    found = set()
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            found.add(canonicalize_name(requirement.name))
            found |= installed_with(requires(requirement.name) or ())
    return found


def imported_packages(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_import_comes_with_the_declared_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    available = installed_with(project["dependencies"])
    provided = {"reportgen", *sys.stdlib_module_names} | {
        package
        for package, distributions in packages_distributions().items()
        if available.intersection(map(canonicalize_name, distributions))
    }
    undeclared = [
        (file.relative_to(ROOT).as_posix(), package)
        for file in (ROOT / "reportgen").rglob("*.py")
        for package in imported_packages(file)
        if package not in provided
    ]
    assert undeclared == []
