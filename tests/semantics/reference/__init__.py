"""A slow interpreter written from the manual. It imports nothing but the standard library."""
