"""What release 0.1.0 offers, which every later release must still offer."""
