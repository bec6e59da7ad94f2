"""Usage: report_page.py FOLDER DYGRAPHS.js OUT.html. Joins the files of the report's page.

The page's policy names its scripts and its style by their hashes, so nothing else can run in it.
"""

import base64
import hashlib
import re
import sys
from pathlib import Path


def hash_of(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def module_with_imports(path: Path, joined: set[Path]) -> str:
    """Puts each imported module in place of its first import. They then share one scope."""
    if path in joined:
        return ""
    joined.add(path)
    text = re.sub(r"^export ", "", path.read_text("utf-8"), flags=re.MULTILINE)
    return re.sub(
        r'^import \{[^}]*\} from "(.*)";\n',
        lambda found: module_with_imports(path.parent / found[1], joined),
        text,
        flags=re.MULTILINE,
    )


def main() -> None:
    folder, dygraphs, target = map(Path, sys.argv[1:])
    library = re.sub(r"//# sourceMappingURL=.*", "", dygraphs.read_text("utf-8"))
    script = module_with_imports(folder / "main.js", set())
    style = (folder / "page.css").read_text("utf-8")
    if re.search(r"</script|<!--", library + script, flags=re.IGNORECASE):
        sys.exit("report_page.py: a script holds text that would end its element")
    parts = {
        "LIBRARY": library,
        "SCRIPT": script,
        "STYLE": style,
        "SCRIPT_HASHES": f"{hash_of(library)} {hash_of(script)}",
        "STYLE_HASH": hash_of(style),
    }
    page = (folder / "page.html").read_text("utf-8")
    target.write_text(re.sub(r"@([A-Z_]+)@", lambda found: parts[found[1]], page), "utf-8")


if __name__ == "__main__":
    main()
