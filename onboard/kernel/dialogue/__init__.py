"""The dialogue with the driver. The kernel owns it; a DMI only shows it and passes on touches."""
