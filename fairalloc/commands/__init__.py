"""Commands that need neither Django nor a database. Each module has `add_arguments(parser)` and `run(args)`."""
