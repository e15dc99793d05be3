"""What a user can do, a module for each action. The pages and the API both come through here."""
