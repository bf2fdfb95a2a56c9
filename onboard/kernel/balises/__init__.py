"""From single telegrams to accepted balise group messages."""
