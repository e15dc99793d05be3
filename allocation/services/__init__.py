"""Every write, one module per topic. Pages, the API and the workers all come through here."""
