"""The page of glwitness inspect. The first driver has the fault 'offset', and the second crashes."""

import json
import subprocess
import unittest

from selenium.webdriver.common.keys import Keys

from browser import (BUILD, ENVIRONMENT, GLWITNESS, MARKUP, BrowserTest, calls_matching, capture, faulty,
                     glwitness, inspector, pane)

SELECTED = ".rows [aria-selected=true]"


class Inspect(BrowserTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.address = cls.enterClassContext(
            inspector(cls.trace, "--driver", faulty("offset"), "--driver", faulty("crash")))

    def test_it_opens_on_the_first_difference(self):
        self.open(self.address)
        self.expect("h1", f"A texture differs at call {self.copies[2]}")
        self.expect(f"{SELECTED}.differs", "glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 20, 4, 8, 12, 16, 16)")
        self.expect(pane("Difference"), "256 texels differ")
        self.expect_all(f"{pane('Difference')} .value b", ["+4", 0, 0, 0])

    def test_the_timeline_has_thumbnails_and_marks_and_leads_to_frames(self):
        self.view(call=0, tab="call")
        self.expect_all(".frame-cell.wrong b", [3])
        self.assertEqual(len(self.texts(".frame-cell .copy")), 4)
        thumbnail = self.find('[data-frame="2"] img')
        self.eventually(lambda: self.assertEqual(thumbnail.get_property("naturalWidth"), 64))
        self.click('[data-frame="2"]')
        self.expect(SELECTED, "end of frame 2")
        self.click_text("Framebuffer")
        self.point("offset.json").perform()
        self.expect_all(".value[data-channel=B] b", [20])

    def test_search_and_filters_narrow_the_list_and_keys_move_in_it(self):
        self.view(call=0, tab="call")
        self.click_text("Copies")
        self.expect_all(".rows .call-number", self.copies)
        self.press("j")
        self.expect(".call-heading", f"Call {self.copies[0]} ")
        self.press("j")
        self.expect(".call-heading", f"Call {self.copies[1]} ")
        self.click_text("All")
        self.press("/", "UNIFORM1f 30")
        self.expect_all(".rows .call-number", calls_matching(self.trace, "glUniform1f.*30"))
        self.press(" nowhere")
        self.expect(".rows", "No call matches")

    def test_a_long_list_has_only_the_rows_in_view_and_reaches_any_call(self):
        trace = capture(self.folder / "long.glw", "long_run", "900")
        with inspector(trace) as address:
            self.open(address + "#tab=call")
            self.find('[aria-label="Go to call"]').send_keys("1,765,432", Keys.ENTER)
            self.expect_all(f"{SELECTED} .call-number", [1765432])
            self.press(Keys.ARROW_DOWN)
            self.expect(".call-heading", "Call 1765433 ")
            self.assertLess(len(self.texts(".call-line")), 50)

    def test_a_copy_shows_its_source_beside_its_destination(self):
        self.view(call=0, tab="copy")
        self.click_text("Next copy")
        self.expect(pane("Framebuffer"), "read 16×16 at 8, 12")
        self.expect(pane("Texture 1"), "written 16×16 at 20, 4")
        self.view(call=self.copies[2], tab="copy", camera="20,21.5,9.5")
        self.point("Framebuffer").click().perform()
        self.expect_texel("Framebuffer", "9, 17", [36, 68, 30, 255])
        self.expect_texel("Texture 1", "21, 9", [40, 68, 30, 255])
        self.expect(".writer", f"last written by call {self.copies[2]}")
        for title in ("Framebuffer", "Texture 1"):
            self.assertIn((86, 180, 233), self.colors(title, right=-34, count=6), "the rectangle's outline")

    def test_textures_are_shown_by_level_face_and_layer(self):
        self.view(call=self.copies[0], tab="textures", texel="0,0")
        self.click_text("Texture 2")
        self.choose("Level", "1: 1×1×6")
        self.expect("select[name=Level] :checked", "1: 1×1")
        self.eventually(lambda: self.assertEqual(self.texts(".panel[aria-busy=true]"), []))
        self.choose("Face", "−Y")
        self.eventually(lambda: (self.point("offset.json").perform(),
                                 self.assertEqual(self.texts(".value b"), ["3", "1", "9", "255"])))
        for layer, value in ((1, -70000), (2, 2147483647)):
            self.view(call=self.copies[0], tab="textures", texture="3.35866", layer=layer, texel="0,0")
            self.expect_texel("offset.json", "0, 0", [value])

    def test_floats_are_exact_and_their_range_can_be_set(self):
        self.view(call=self.copies[0], tab="textures", texture="4.3553", texel="1,0", camera="50,1.5,0.5")
        self.expect_texel("offset.json", "1, 0", [0.1])
        self.assertEqual(self.find('[aria-label="White at"]').get_property("value"), "1000")
        for name, bound in (("Black at", "0"), ("White at", "0.5")):
            self.find(f'[aria-label="{name}"]').send_keys(Keys.CONTROL, "a", Keys.NULL, bound, Keys.ENTER)
        self.expect_color("offset.json", (51, 51, 51))

    def test_depth_is_stretched_until_it_shows(self):
        self.view(call=self.copies[0], tab="framebuffer", camera="8,63.5,32.5")
        self.choose("Buffer", "draw depth: the window's depth buffer")
        self.expect_color("offset.json", (255, 255, 255))
        self.assertAlmostEqual(float(self.find('[aria-label="Black at"]').get_property("value")), 0.2539, 3)

    def test_undefined_texels_are_hatched_and_have_no_writer(self):
        self.view(call=self.copies[0], tab="textures", texel="5,25", camera="40,5.5,25.5")
        self.expect(".place", "undefined")
        self.expect(".writer", "has not been written")
        self.eventually(lambda: self.assertGreater(len(set(self.colors("offset.json", count=8))), 1))

    def test_the_writer_of_a_texel_may_be_an_upload_or_a_draw(self):
        clears = calls_matching(self.trace, r"^glClear\(")
        upload = [call for call in calls_matching(self.trace, "^glTexImage2D") if call < clears[0]][-1]
        for texel, writer in (("1,6", clears[0]), ("6,1", clears[1]), ("6,6", upload)):
            self.view(call=self.copies[3], tab="textures", texture="5.3553", texel=texel)
            self.expect_all(".writer a", [f"call {writer}"])
        self.click(".writer a")
        self.expect(".call-heading", "glTexImage2D")

    def test_two_drivers_can_be_laid_side_by_side(self):
        self.view(call=self.copies[2], tab="textures", texel="25,9")
        self.choose("Compare with", "soft")
        self.expect_texel("offset.json", "25, 9", [56, 68, 30, 255])
        self.expect_texel("soft", "25, 9", [52, 68, 30, 255])
        self.expect(pane("Difference"), "256 texels differ")

    def test_a_call_has_its_arguments_evidence_and_state(self):
        self.view(call=self.copies[0], tab="call", texel="8,12")
        self.expect(".panel .facts", "xoffset20")
        self.expect_texel("What the copy read", "8, 12", [32, 48, 10, 255])
        self.click_text("State")
        self.expect(".state", "GL_VIEWPORT0, 0, 64, 64")
        self.expect(".state", "Uniformsblue10Viewport")
        self.expect(".state", "position2 × GL_FLOAT, stride 0, in the program's memory")
        self.expect(".state", "GL_MODELVIEW_MATRIX1, 0, 0, 0; 0, 1, 0, 0; 0, 0, 1, 0; 0, 0, 0, 1")

    def test_markup_in_labels_and_shaders_stays_text(self):
        self.view(call=self.copies[0], tab="textures")
        self.expect_all(".texture-label", [MARKUP])
        self.expect(".rows", "</script><img src=x")
        self.assert_no_markup_ran()
        self.click('.tabs a[href*="shaders"]')
        self.expect(".source", "// </script><b id=planted>")
        self.assert_no_markup_ran()

    def test_a_crash_gives_a_message_and_the_page_goes_on(self):
        self.view(call=self.copies[3], tab="textures", texel="25,9")
        self.choose("Driver", "crash.json")
        self.expect("[role=alert]", f"call {self.copies[2]} (glCopyTexSubImage2D): the driver crashed")
        self.expect(".status", "Crashed")
        self.find('[aria-label="Go to call"]').send_keys(str(self.copies[1]), Keys.ENTER)
        self.expect_texel("crash.json", "25, 9", [52, 68, 20, 255])

    def test_a_mark_leads_to_its_frame(self):
        trace, stop = self.folder / "marked.glw", self.folder / "stop"
        program = [BUILD / "tests/gl-programs", "lasting_state", stop, "5000"]
        command = [GLWITNESS, "capture", "-o", trace, "--", *program]
        with subprocess.Popen(command, env=ENVIRONMENT, cwd=self.folder):
            try:
                self.eventually(lambda: self.assertTrue((self.folder / "ready").exists()))
                self.assertEqual(glwitness("mark", trace).returncode, 0)
            finally:
                stop.touch()
        frame = json.loads(glwitness("info", trace, "--json").stdout)["marks"][0]["frame"]
        with inspector(trace) as address:
            self.open(address + "#call=0&tab=call")
            self.click_text("marked frame")
            self.expect(SELECTED, f"end of frame {frame}")
            self.expect(f'[data-frame="{frame}"] .marked', "marked")

    def test_a_server_that_has_ended_gives_a_message(self):
        with inspector(self.trace) as address:
            self.open(address + "#tab=call")
            self.expect(".panel", "Arguments")
        self.click_text("State")
        self.expect("[role=alert]", "Is it still running?")


if __name__ == "__main__":
    unittest.main()
