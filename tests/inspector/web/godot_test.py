"""Each view into a frame, on a trace of a real engine."""

import json
import random
import sys
import unittest
import urllib.request
from pathlib import Path

from browser import BrowserTest, glwitness, inspector, pane

sys.path.append(str(Path(__file__).resolve().parents[2] / "benchmarks"))
import games  # noqa: E402
from measuring import x_server  # noqa: E402

FRAMES = 4


class Godot(BrowserTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        with x_server() as display:
            glwitness("capture", "-o", cls.folder / "godot.glw", "--frames", str(FRAMES), "--quit", "--",
                      *games.godot(cls.folder).command, DISPLAY=display, HOME=str(cls.folder))
        trace = cls.folder / "godot.glw"
        # The scene's meshes are the only indexed draws, and the ball is the largest.
        draws = glwitness("dump", trace, "--grep", "^glDrawElements").stdout.splitlines()
        cls.ball = max((int(line.split(",")[1].split()[-1]), int(line.split()[0])) for line in draws)[1]
        cls.address = cls.enterClassContext(inspector(trace, "--driver", "soft"))

    def ask(self, question):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{self.address}api/{question}") as answer:
            return json.load(answer)

    def test_the_calls_fold_by_pass(self):
        self.view(call=self.ball, tab="call")
        self.click_text("By pass")
        self.expect('.folds details[open] [aria-current="true"]', "glDrawElements")
        self.assertGreater(len(self.texts(".folds summary")), 10)

    def test_the_draw_shows_its_images_blocks_vertices_and_buffers(self):
        self.view(call=self.ball, tab="draw")
        self.expect(".tile b", "directional_shadow")
        self.find(".draw-thumbnail canvas")
        self.expect('table[aria-label^="Uniform block"]', "projection_matrix")
        self.expect('[aria-label="Vertices"] th', "out gl_Position")
        self.assertEqual(len(self.texts("canvas.wireframe")), 2)
        self.click_text("Indices")
        self.eventually(lambda: self.assertEqual(self.rows("Indices")[0][0], "0"))

    def test_a_click_leads_to_the_history_and_on_to_the_debugger(self):
        self.view(call=self.ball, tab="framebuffer")
        self.find(f"{pane('soft')} canvas")
        self.point("soft").click().perform()
        self.expect(".history", f"{self.ball} DrawElements")
        self.click(f'.history tr:has(.written) a[href*="call={self.ball}"][href*=debugger]')
        self.click_text("Last")
        self.expect('[aria-label="Globals"]', "frag_color")
        self.expect('[aria-label="Lookups"]', "shadow, line")
        self.click_text("Back")
        self.eventually(lambda: self.assertNotIn("That is the end", self.texts(".steps output")[0]))

    def test_the_debugger_ends_with_the_colour_that_the_core_drew(self):
        pixels = self.ask(f"draw?call={self.ball}")["pixels"]
        for start in random.Random(1).sample(pixels["runs"][::2], 3):
            place = f"x={start % pixels['width']}&y={start // pixels['width']}"
            events = self.ask(f"history?call={self.ball}&buffer=draw%20colour&{place}")["events"]
            drawn = [one for one in events if one["call"] == self.ball and one["outcome"] == "written"][-1]
            run = self.ask(f"draw?call={self.ball}&stage={0x8b30}&{place}&z={drawn['primitive']}")
            values = {one["name"]: one["value"] for step in run["steps"] for one in step["values"]}
            color = values["frag_color"].strip("()").split(",")
            for shown, true in zip(color, drawn["shader_color"], strict=True):
                self.assertAlmostEqual(float(shown), true, 6)

    def test_an_edited_shader_changes_the_frame(self):
        self.view(call=self.ball, tab="shaders")
        self.edit_shader(lambda text: text + "\nmistake")
        self.expect(".shader-errors", "Line ")
        self.edit_shader(lambda text: text[:text.rindex("}")] + "frag_color = vec4(1, 0, 0, 1); }")
        self.expect_edited(True)
        try:
            self.view(call=self.ball, tab="framebuffer", texel="320,240")
            self.expect_texel("soft", "320, 240", [1, 0, 0, 1])
        finally:
            self.view(call=self.ball, tab="shaders")
            self.click_text("Revert")
            self.expect_edited(False)


if __name__ == "__main__":
    unittest.main()
