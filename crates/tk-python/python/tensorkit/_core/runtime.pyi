from .._results import Stats

def num_threads() -> int:
    """How many threads share a large operation.

    >>> assert tk.num_threads() >= 1
    """

def set_num_threads(count: int) -> None:
    """Sets how many threads share a large operation from now on.

    The default is `RAYON_NUM_THREADS`, or else `OMP_NUM_THREADS`, or else one for each core.

    Raises `ArgumentError` unless it is from 1 to 1024.

    >>> tk.set_num_threads(tk.num_threads())
    """

def stats() -> Stats:
    """Reads the state of the cache.

    >>> stats = tk.cache.stats()
    >>> assert stats.bytes <= stats.budget
    """

def set_budget(bytes: int) -> None:
    """Sets the most memory that the cache may take, by default 256 MiB. 0 turns it off.

    >>> tk.cache.set_budget(256 << 20)
    >>> tk.cache.stats().budget
    268435456
    """

def clear() -> None:
    """Empties the cache, and frees the memory that large operations have left for reuse.

    >>> tk.cache.clear()
    >>> tk.cache.stats().hits
    0
    """
