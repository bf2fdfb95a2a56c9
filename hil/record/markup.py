"""Users' text in XML."""


def printable(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return "".join(each if each.isprintable() else "\ufffd" for each in text)
