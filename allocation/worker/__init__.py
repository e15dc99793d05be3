"""What a worker does with a message: a module for each kind of job, and the upkeep beside them."""
