"""The draw's view, the debugger, a pixel's history and the editor, on values that are known."""

import unittest

from browser import MARKUP, BrowserTest, calls_matching, capture, inspector

CURRENT_LINE = ".debugger .source [aria-current]"


class Draw(BrowserTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        trace = capture(cls.folder / "draw.glw", "known_draw")
        cls.dispatch, cls.draw = calls_matching(trace, "^glDispatchCompute|^glDrawArrays")
        cls.address = cls.enterClassContext(inspector(trace, "--driver", "soft"))

    def test_a_draw_shows_what_it_reads_and_writes(self):
        self.view(call=self.draw, tab="draw")
        self.expect(".panel h2", "Writes 1,024 pixels")
        self.expect(".tile b", "picture")
        self.expect_row("Uniform block Paint", ["16", "vec3", "tint", "(3, 2, 0.5)"])
        self.expect_row("Vertices", ["3", "(1, 1)", "3", "(0.5, 0.5, 0, 1)"])
        self.expect_all('[aria-label="Vertices"] th',
                        ["Vertex", "in position", "out at.x", "out gl_Position"])
        self.click_text("Storage block Squares, binding 1")
        self.expect_row("Storage block Squares", ["28", "uint", "squares[7]", "49"])

    def test_a_dispatch_shows_its_buffers_before_it(self):
        self.view(call=self.dispatch, tab="draw")
        self.expect(".panel", "2×1×1 workgroups of 4×1×1 invocations")
        self.expect_row("Storage block Squares", ["28", "uint", "squares[7]", "0"])

    def test_a_fragment_is_stepped_forwards_and_back(self):
        self.view(call=self.draw, tab="debugger")
        self.click_text("Last")
        self.expect_row("Globals", ["color", "(0.625, 1, 0.5, 1)"])
        self.expect_row("Lookups", ["picture, line 15", "(0.25, 0.75) → (0, 1, 0, 1)"])
        self.click_text("First")
        self.expect_row("Locals", ["sum", "0"])
        for total in ("1", "5"):
            self.press("..")
            self.expect_row("Locals", ["sum", total])
        self.press("...")
        self.expect(".steps output", "line 8 of main › twice")
        self.expect_row("Locals", ["value", "0.3125"])
        self.press(",")
        self.expect(CURRENT_LINE, "float red = twice")
        self.press(">")
        self.expect_row("Locals", ["red", "0.625"])
        self.assert_no_markup_ran()

    def test_a_vertex_and_a_compute_invocation_are_stepped(self):
        self.view(call=self.draw, tab="draw")
        self.click('[aria-label="Vertices"] tr:last-child a')
        self.click_text("Last")
        self.expect_row("Globals", ["gl_Position", "(0.5, 0.5, 0, 1)"])
        self.view(call=self.dispatch, tab="debugger", stage="compute", invocation="6,0,0", step=9)
        self.expect_row("Locals", ["own", "6"])
        self.expect_row("Globals", ["squares[6]", "36"])

    def test_an_invocation_that_never_runs_is_said_to(self):
        self.view(call=self.draw, tab="debugger", stage="fragment", invocation="1,1,4294967295")
        self.expect(".notice", "no such invocation")

    def test_an_edit_is_replayed_and_can_be_taken_back(self):
        self.view(call=self.draw, tab="shaders")
        self.edit_shader(lambda text: text.replace("2 * value", "2 * valu"))
        self.expect(".shader-errors", "Line 8")
        self.expect_all(".line-numbers .wrong", [8])
        self.edit_shader(lambda text: text.replace("2 * valu", "value"))
        self.expect_edited(True)
        self.view(call=self.draw, tab="framebuffer", texel="32,32")
        self.expect_texel("soft", "32, 32", [80, 255, 128, 255])
        self.view(call=self.draw, tab="shaders")
        self.click_text("Revert")
        self.expect_edited(False)
        self.view(call=self.draw, tab="framebuffer", texel="32,32")
        self.expect_texel("soft", "32, 32", [159, 255, 128, 255])

    def test_calls_fold_by_debug_group_whose_name_stays_text(self):
        with inspector(self.trace) as address:
            self.open(f"{address}#call={self.copies[1]}&fold=groups")
            self.expect_all(".folds summary b", [MARKUP.replace('"', r'\"')])
            self.expect('.folds details [aria-current="true"]', "glCopyTexSubImage2D")
            self.assert_no_markup_ran()


if __name__ == "__main__":
    unittest.main()
