"""A round's rows: locking, loading, saving and versions. The services and the worker write through here."""
