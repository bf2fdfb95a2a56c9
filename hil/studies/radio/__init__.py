"""What the radio network does to trains under supervision."""
