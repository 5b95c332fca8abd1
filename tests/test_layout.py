"""Each subject has one home, and the released paths lead there."""

import subprocess
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
APPS = ("refdata", "strikes", "strikebook")
MOVED = {old: new for app in APPS for old, new in import_module(f"{app}._moved").MOVED.items()}


def modules(*folders):
    found = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    return [path.relative_to(ROOT) for path in found if "migrations" not in path.parts]


def printed_by(code):
    """In a new process, which has imported nothing by an old path."""
    code = f"import django, sys; django.setup(); {code}"
    return subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True, text=True, capture_output=True).stdout


def test_no_folder_has_more_than_16_modules():
    counts = Counter(path.parent for path in modules(*APPS, "tests", "benchmarks"))
    assert len(counts) > 40
    assert [folder for folder, count in counts.items() if count > 16] == []


def test_an_old_path_gives_the_very_module_so_that_patching_either_works():
    assert len(MOVED) > 100
    assert [old for old, new in MOVED.items() if import_module(old) is not import_module(new)] == []


def test_no_file_or_folder_takes_an_old_path():
    paths = [ROOT / old.replace(".", "/") for old in MOVED]
    assert [path for path in paths if path.is_dir() or path.with_suffix(".py").exists()] == []


def test_a_moved_module_is_still_an_attribute_of_its_old_package():
    code = "import refdata.files, strikes; print(refdata.files.reader.read.__name__, strikes.listing.prices.__name__)"
    assert printed_by(code).split() == ["read", "strikes.prices.storing"]
    with pytest.raises(AttributeError, match="no_such_module"):
        import_module("refdata.files").no_such_module  # noqa: B018


def test_importing_a_moved_module_leaves_the_function_of_its_name():
    import_module("strikes.review.outline")
    assert import_module("strikes.review").outline is import_module("strikes.review.outline").outline


def test_the_product_loads_no_old_path_and_nothing_that_is_only_kept_for_others():
    own = [".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in modules(*APPS)]
    own = [name for name in own if "_released" not in name and not name.endswith("__main__")]
    loaded = printed_by(f"[__import__(name) for name in {own}]; print(*sys.modules)").split()
    assert "strikes.run.daily_run" in loaded
    assert [name for name in loaded if name in MOVED or "._released" in name] == []


def test_the_loggers_keep_their_names():
    for name in ("refdata.changes.mail", "strikebook.dispatch", "strikebook.oidc", "strikebook.smtp"):
        assert import_module(name).logger.name == name
