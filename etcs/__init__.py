"""What the on-board and the trackside share: the language, the air gap codes and the signals."""
