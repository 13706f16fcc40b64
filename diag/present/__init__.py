"""What every output says of a diagnosis, in either language. Every run imports this."""
