"""glwitness report, and through it the image viewer."""

import shutil
import unittest

from selenium.webdriver.common.keys import Keys

from browser import BrowserTest, capture, faulty, glwitness, pane


class Report(BrowserTest):
    """The fault 'offset' reads one pixel too far right, so each texel that it writes has 4 too much red."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        page = cls.folder / "bug.html"
        cls.finished = glwitness("report", cls.trace, "--driver", faulty("offset"), "-o", page)
        cls.address = page.as_uri()

    def open_report(self, trace, *options, status=1, **variables):
        page = self.folder / f"{self.id()}.html"
        finished = glwitness("report", trace, *options, "-o", page, **variables)
        self.assertEqual(finished.returncode, status, finished.stdout + finished.stderr)
        self.open(page.as_uri())
        return page

    def test_the_first_screen_has_the_verdict_the_drivers_the_call_and_four_pictures(self):
        self.assertEqual(self.finished.returncode, 1)
        self.assertIn(f"Different: a texture differs at call {self.copies[2]}", self.finished.stdout)
        self.open(self.address)
        self.expect("h1", f"A texture differs at call {self.copies[2]} (glCopyTexSubImage2D, frame 3).")
        self.expect("[data-role=Expected]", "capture")
        self.expect("[data-role=Obtained]", "offset.json")
        self.expect(".culprit", "glCopyTexSubImage2D(target = GL_TEXTURE_2D, level = 0, xoffset = 20, "
                                "yoffset = 4, x = 8, y = 12, width = 16, height = 16)")
        self.expect_all(".pane figcaption > b", ["What the copy read", "Expected", "Obtained", "Difference"])
        self.expect(pane("Difference"), "256 texels differ")
        pictures = self.find(".panes").rect
        self.assertLessEqual(pictures["y"] + pictures["height"], 768)
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource')"), [])

    def test_below_are_the_rule_the_earlier_calls_and_a_command_that_finds_the_same(self):
        self.open(self.address)
        self.expect(".rule", "A copy stores the pixels that it reads")
        self.expect(f'.lead-up [data-call="{self.copies[2] - 1}"]', "glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)")
        self.expect_all(".command", [f"glwitness replay known.glw --driver {faulty('offset')}"])
        self.expect(".left-out", "The trace itself")

    def test_the_pointer_gives_exact_values_in_all_pictures_at_once(self):
        self.open(self.address + "#camera=20,25.5,9.5")
        self.point("Obtained", 40, -20).perform()
        self.expect_texel("What the copy read", "15, 18", [60, 72, 30, 255])
        self.expect_texel("Expected", "27, 10", [60, 72, 30, 255])
        self.expect_texel("Obtained", "27, 10", [64, 72, 30, 255])
        self.expect_texel("Difference", "27, 10", ["+4", 0, 0, 0])
        self.expect_all(f"{pane('Obtained')} .unequal b", [64])
        self.expect_color("Expected", (60, 72, 30), 40, -20)
        self.expect_color("Obtained", (64, 72, 30), 40, -20)

    def test_zoom_and_pan_are_linked_and_the_link_keeps_them(self):
        self.open(self.address + "#camera=10,25.5,9.5")
        self.click('[aria-label="Zoom in"]')
        self.point("Expected").click_and_hold().move_by_offset(-60, 0).release().perform()
        self.expect_color("Obtained", (68, 68, 30))
        self.expect_color("What the copy read", (64, 68, 30))
        self.eventually(lambda: self.assertIn("camera=20,28.5,9.5", self.browser.current_url))
        self.open(self.browser.current_url)
        self.expect_color("Obtained", (68, 68, 30))

    def test_keys_flip_choose_a_channel_and_move_among_texels(self):
        self.open(self.address + "#camera=20,25.5,9.5&texel=25,9")
        self.find(".pane")
        self.press("f")
        self.expect_all(".pane figcaption > b", ["Obtained"])
        self.press("f", "g")
        self.expect_color("Expected", (68, 68, 68))
        self.find(".panes").send_keys(Keys.ARROW_UP, Keys.ARROW_RIGHT, "c")
        self.expect_texel("Expected", "26, 10", [56, 72, 30, 255])
        self.press("d")
        self.expect_all(".pane figcaption > b", ["Difference"])
        self.expect_color("Difference", (255, 232, 90))

    def test_the_theme_changes_and_is_part_of_the_link(self):
        self.open(self.address + "#theme=light")
        light = self.find("body").value_of_css_property("background-color")
        self.click_text("Theme")
        self.assertNotEqual(self.find("body").value_of_css_property("background-color"), light)
        self.eventually(lambda: self.assertIn("theme=dark", self.browser.current_url))

    def test_markup_in_labels_and_names_stays_text(self):
        name = "<b id=planted>'\u202e.glw"
        self.open_report(shutil.copy(self.trace, self.folder / name), "--driver", faulty("offset"))
        self.expect(".lead-up", "</script><img src=x onerror=")
        self.expect_all(".trace-name", ["<b id=planted>'\\u202e.glw"])
        self.expect(".command", "replay '<b id=planted>'\\''")
        self.assert_no_markup_ran()

    def test_a_fault_under_capture_is_shown_although_the_same_driver_agrees_with_it(self):
        trace = capture(self.folder / "faulty.glw", "known_texels",
                        __EGL_VENDOR_LIBRARY_FILENAMES=faulty("offset"))
        self.open_report(trace, "--driver", faulty("offset"))
        self.expect(".tabs [aria-current=true]", "capture against the copy rules")
        self.expect(pane("Difference"), "256 texels differ")
        self.click_text("offset.json against capture")
        self.expect("h1", "Same")

    def test_a_later_difference_has_a_link_of_its_own(self):
        self.open_report(self.trace, "--driver", faulty("draw"), FAULTY_AT="2")
        self.expect(pane("Difference"), "256 texels differ")
        self.click(".differences tr:nth-child(3) a")
        self.expect(".culprit", "Difference 2")
        self.browser.back()
        self.expect(".culprit", "The rendering before the copy is at fault")

    def test_two_drivers_are_held_against_each_other_first(self):
        self.open_report(self.trace, "--driver", "llvmpipe", "--driver", faulty("draw"))
        self.expect(".tabs [aria-current=true]", "draw.json against llvmpipe")
        self.expect(".culprit", f"Call {self.copies[2] - 1} ")
        self.expect_all(f"{pane('Difference')} .value:not(.unequal) b", [0, 0, 0])

    def test_no_difference_is_said_plainly(self):
        self.open_report(self.trace, status=0)
        self.expect("h1", "Same No difference was found.")
        self.expect(".cards", "4 copies")

    def test_a_crash_names_its_call(self):
        self.open_report(self.trace, "--driver", faulty("crash"))
        self.expect("h1", f"Crashed The driver did not survive at call {self.copies[2]}")
        self.expect(".blame", "Segmentation fault")

    def test_pictures_are_cut_down_to_stay_under_ten_megabytes_and_it_says_so(self):
        trace = capture(self.folder / "noisy.glw", "noisy_copies")
        page = self.open_report(trace, "--driver", faulty("offset"))
        self.assertLess(page.stat().st_size, 10_000_000)
        self.expect(".left-out", "cut down round the worst texel")
        self.expect(".cards", "Cut down from 1100×1100")
        self.find(f"{pane('Obtained')} .unequal")

    def test_it_does_not_overwrite_the_trace(self):
        before = self.trace.read_bytes()
        finished = glwitness("report", self.trace, "-o", self.trace)
        self.assertEqual((finished.returncode, self.trace.read_bytes()), (2, before))


if __name__ == "__main__":
    unittest.main()
