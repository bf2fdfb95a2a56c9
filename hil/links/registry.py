"""From a URL to its link."""

from hil import plugins
from hil.links.link import Link


def link_for(url: str, *, is_device_end: bool = False) -> Link:
    """Not yet open. Raises ValueError."""
    scheme = url.partition(":")[0].strip().casefold()
    link: Link = plugins.load("links", scheme)(url.strip(), is_device_end=is_device_end)
    return link
