"""How far the two longest seeded searches go. `.ci/run` asks for all of them."""

import os


def examples(in_full):
    return in_full if os.environ.get("SEARCHES") == "full" else in_full // 3
