from .._results import Stats

def num_threads() -> int:
    """How many threads share a large operation."""

def set_num_threads(count: int) -> None:
    """Sets how many threads share a large operation from now on.

    The default is `RAYON_NUM_THREADS`, or else `OMP_NUM_THREADS`, or else one for each core.
    """

def stats() -> Stats:
    """Reads the state of the cache."""

def set_budget(bytes: int) -> None:
    """Sets the most memory that the cache may take, by default 256 MiB. 0 turns it off."""

def clear() -> None:
    """Empties the cache, and frees the memory that large operations have left for reuse."""
