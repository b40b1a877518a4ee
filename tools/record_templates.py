"""Add the present templates to the known editions, so that unedited copies of them give way later.

Run it before a release that changes anything in templates/.
"""

import json

from reportgen import resources


def main() -> None:
    known = dict(resources.editions())
    for template in resources.TEMPLATES.iterdir():
        prints = [*known.get(template.name, []), resources.fingerprint(template)]
        known[template.name] = list(dict.fromkeys(prints))
    lines = [f" {json.dumps(name)}: {json.dumps(known[name])}" for name in sorted(known)]
    resources.EDITIONS.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")


if __name__ == "__main__":
    main()
