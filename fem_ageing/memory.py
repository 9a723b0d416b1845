"""Whether a mesh will fit in memory, judged before it is made."""

import os
from functools import cache
from pathlib import Path

from geometry.mesh import Resolution
from geometry.section import Section
from geometry.sizing import estimated_nodes

MOST_NODES = 1_500_000
_BYTES_PER_NODE = {2: 4_000, 3: 7_000}


@cache
def machine_memory() -> float:
    """In bytes: the machine's, or its container's share. Where neither is known, 8 GB."""
    try:
        total = float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    except (AttributeError, OSError, ValueError):
        return 8e9
    try:
        return min(total, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return total


def size_problem(section: Section, detail: Resolution) -> str | None:
    """Why the mesh is too large, or None if it is not."""
    nodes = estimated_nodes(section, detail)
    need = nodes * _BYTES_PER_NODE[section.dimension]
    if nodes <= MOST_NODES and need <= 0.7 * machine_memory():
        return None
    return (
        f"the mesh would have about {nodes:,.0f} nodes and need {need / 1e9:.1f} GB; the limit is {MOST_NODES:,} "
        f"nodes and 70% of this machine's {machine_memory() / 1e9:.1f} GB"
    )
