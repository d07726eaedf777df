"""Fails if more than a few modules are in import cycles, counting the imports that are only for types.

Two pairs are meant to be: a design builds a result that holds it, and a part shows its own picture in a notebook.
"""

import sys

import grimp

MAX_MODULES = 6


def modules_in_cycles() -> list[str]:
    graph = grimp.build_graph("mechcad", cache_dir=None)
    return sorted(
        module
        for module in graph.modules
        if graph.find_upstream_modules(module) & graph.find_downstream_modules(module)
    )


if __name__ == "__main__":
    found = modules_in_cycles()
    print(f"{len(found)} modules are in import cycles, and at most {MAX_MODULES} may be: {', '.join(found)}")
    sys.exit(len(found) > MAX_MODULES)
