"""`fairalloc.allocate`, which the command calls too. No Django."""
