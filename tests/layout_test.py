"""Each folder includes only what the architecture lets it, and tests/ mirrors the folders."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ORDER = ["gl", "soft", "format", "state", "evidence", "capture", "replay", "analysis", "inspector", "cli"]
# These two are libraries that are loaded into other processes, so nothing builds on them.
LEAVES = {"soft", "capture"}
INCLUDE = re.compile(r'^#\s*include [<"](\w+)/([^">]+)[">]', re.MULTILINE)


def forbidden_includes(folder, text):
    allowed = {folder} | set(ORDER[:ORDER.index(folder)]) - LEAVES
    return [f"{other}/{rest}" for other, rest in INCLUDE.findall(text)
            if other in ORDER and other not in allowed]


class Layout(unittest.TestCase):
    def test_each_folder_uses_only_those_above_it(self):
        for folder in ORDER:
            files = [path for pattern in ("*.h", "*.cpp") for path in (ROOT / folder).rglob(pattern)]
            self.assertTrue(files, folder)
            for path in files:
                self.assertEqual(forbidden_includes(folder, path.read_text()), [], path)

    def test_an_include_out_of_order_is_found(self):
        text = '#include "gl/dialect.h"\n#include <format/trace.proto.h>\n#include "soft/entry.h"\n'
        self.assertEqual(forbidden_includes("soft", text), ["format/trace.proto.h"])
        self.assertEqual(forbidden_includes("replay", text), ["soft/entry.h"])

    def test_the_manual_lists_the_folders_in_that_order(self):
        listed = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
        self.assertEqual(listed, ORDER)

    def test_tests_mirror_the_folders(self):
        # Evidence is taken by capture and by replay, and tested through both.
        for folder in set(ORDER) - {"evidence"}:
            self.assertTrue((ROOT / "tests" / folder).is_dir(), folder)


if __name__ == "__main__":
    unittest.main()
