"""Running the product: its processes, and the upkeep of its database."""
