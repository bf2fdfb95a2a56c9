"""HTML pages, from the `templates` folder of a package. Users' text stays text."""

import jinja2


def template(package: str, name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader(package)
    pages = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return pages.get_template(name)
