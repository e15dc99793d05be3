"""The Allocate and Publish steps, and the pages of one committee, one person and the activity log."""
