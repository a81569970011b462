"""What depends on the computer: folders, the cache of compiled kernels, and Windows."""
