"""Includes point one way, toward core, in the order of the table in docs/architecture.md."""
import re
import unittest
from pathlib import Path

from tree import ROOT, files, text

LAYERS = re.findall(r"^\| `([a-z_/-]+)` \|", text("docs/architecture.md"), re.M)
ON_THE_PUBLIC_API = ("libs", "apps", "bench")
UNKNOWN_TO = {
    "transport-real": ("transport-sim", "frontend", "process"),
    "deploy": ("transport-sim",),
    "tools": ("transport-real", "deploy", "apps"),
}
SOURCES = [path for path in files("*.cpp", "*.hpp") if path.parts[0] != "tests"]


def layer_of(path):
    """The folders of the public headers and of programs are each one layer, with all that is below them."""
    for whole in ("core/include", *ON_THE_PUBLIC_API):
        if path.is_relative_to(whole):
            return whole
    return str(path.parent)


def includes_of(path):
    """The project's headers that a file includes. Generated and library headers are left out."""
    for name in re.findall(r'^\s*#\s*include\s*["<]([^">]+)', text(path), re.M):
        for folder in (path.parent, "", "core/include", "libs/probes/include", "apps"):
            if (ROOT / folder / name).is_file():
                yield (ROOT / folder / name).resolve().relative_to(ROOT)
                break


def is_allowed(source, header):
    own, other = layer_of(source), layer_of(header)
    if own in ON_THE_PUBLIC_API:
        return other in (own, "core/include") or (other == "libs" and "include" in header.parts)
    is_unknown = header.parts[0] in UNKNOWN_TO.get(source.parts[0], ())
    return LAYERS.index(other) <= LAYERS.index(own) and not is_unknown


class Includes(unittest.TestCase):
    def test_the_table_lists_exactly_the_folders_that_hold_source(self):
        self.assertCountEqual(LAYERS, {layer_of(path) for path in SOURCES})

    def test_none_points_upward(self):
        pairs = [(source, header) for source in SOURCES for header in includes_of(source)]
        self.assertGreater(len(pairs), len(SOURCES))
        self.assertEqual([f"{pair[0]} includes {pair[1]}" for pair in pairs if not is_allowed(*pair)], [])

    def test_the_rule_refuses_each_kind_of_wrong_include(self):
        for source, header in (
            ("core/agent/a.cpp", "frontend/trace/b.hpp"),
            ("core/message/a.cpp", "core/agent/b.hpp"),
            ("core/include/amphi/a.hpp", "core/support/b.hpp"),
            ("transport-sim/network/a.hpp", "transport-sim/network/fluid/b.hpp"),
            ("transport-real/node/a.cpp", "transport-sim/kernel/b.hpp"),
            ("apps/ping/a.cpp", "core/agent/b.hpp"),
        ):
            self.assertFalse(is_allowed(Path(source), Path(header)), (source, header))

    def test_a_source_file_includes_its_own_header_first(self):
        """That shows that the header compiles alone."""
        for source in SOURCES:
            if source.suffix == ".cpp" and source.with_suffix(".hpp") in SOURCES:
                first = re.search(r"^#include .*", text(source), re.M).group()
                self.assertTrue(first.endswith(source.stem + '.hpp"'), f"{source} begins with {first}")

    def test_fmt_is_included_as_its_newer_versions_need(self):
        """From fmt 11 on, core.h need not declare format, and format.h does not declare join."""
        for source in files("*.cpp", "*.hpp"):
            code = text(source)
            if source.parts[:2] != ("tests", "release"):
                self.assertFalse("<fmt/core.h>" in code, f"{source} should include <fmt/format.h>, not core.h")
                if "fmt::join" in code:
                    self.assertTrue("<fmt/ranges.h>" in code, f"{source} should include <fmt/ranges.h>")


if __name__ == "__main__":
    unittest.main()
