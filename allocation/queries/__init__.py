"""What pages, the API and downloads show. Nothing here changes a round."""
