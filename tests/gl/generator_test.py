"""The generator, given a registry that is newer than its annotations."""

import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import glad

GL = Path(__file__).resolve().parents[2] / "gl"

# By name: the parameter, and the extension that brings the command.
NEW_COMMANDS = {
    "glNewVendorXYZ": ('<param class="gizmo"><ptype>GLuint</ptype> <name>gizmo</name></param>',
                       "GL_XYZ_gizmo"),
    "glNewTypeXYZ": ("<param><ptype>GLgizmoXYZ</ptype> <name>gizmo</name></param>", "GL_XYZ_gizmo"),
    "glNewPointerEXT": ("<param>const void *<name>gizmos</name></param>", "GL_EXT_debug_marker"),
    "glNewValueEXT": ("<param><ptype>GLuint</ptype> <name>gizmo</name></param>", "GL_EXT_debug_marker"),
}


class NewerRegistry(unittest.TestCase):
    def test_what_is_unknown_is_unsupported_with_a_warning(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name in ("gl.xml", "glx.xml", "egl.xml"):
            shutil.copy(Path(glad.__path__[0], "files", name), folder)
        text = (folder / "gl.xml").read_text()
        for name, (param, extension) in NEW_COMMANDS.items():
            command = f"<command><proto>void <name>{name}</name></proto>{param}</command>"
            listing = f'<extension name="{extension}"><require><command name="{name}"/></require></extension>'
            text = text.replace("</commands>", command + "</commands>")
            text = text.replace("</extensions>", listing + "</extensions>")
        (folder / "gl.xml").write_text(text)

        result = subprocess.run([sys.executable, "-B", GL / "generator/generate_api.py", folder,
                                 GL / "api/annotations.toml", folder], capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stderr)
        table = (folder / "commands.cpp").read_text()
        rows = {line.split('"')[1]: line for line in table.splitlines() if "CommandId::" in line}
        for name in ("glNewVendorXYZ", "glNewPointerEXT"):
            self.assertIn("Support::kUnsupported", rows[name])
            self.assertRegex(result.stderr, f"warning: {name}.*unsupported")
        self.assertNotIn("glNewTypeXYZ", rows)
        self.assertRegex(result.stderr, "warning: glNewTypeXYZ.*GLgizmoXYZ")
        self.assertIn("Support::kGenerated", rows["glNewValueEXT"])
        self.assertNotIn("ObjectKind::kGizmo", table)
        self.assertNotIn("matches nothing", result.stderr)


if __name__ == "__main__":
    unittest.main()
