"""A package, so that its server stops when these tests are done."""
