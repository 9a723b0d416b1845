"""Whether a mesh will fit in memory, judged before it is made."""

import os
from functools import cache
from pathlib import Path

from fem_ageing.model.defects import State
from geometry.mesh import Resolution
from geometry.sizing import estimated_nodes

MOST_NODES = 1_500_000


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


def size_problem(state: State, detail: Resolution) -> str | None:
    """Why the mesh is too large, or None if it is not."""
    nodes = estimated_nodes(state.section, detail)
    need = nodes * state.symmetry.bytes_per_node
    if nodes <= MOST_NODES and need <= 0.7 * machine_memory():
        return None
    return (
        f"the mesh would have about {nodes:,.0f} nodes and need {need / 1e9:.1f} GB; the limit is {MOST_NODES:,} "
        f"nodes and 70% of this machine's {machine_memory() / 1e9:.1f} GB"
    )
