"""The server of glwitness inspect, without a browser."""

import http.client
import json
import time
import unittest
from pathlib import Path
from urllib.parse import urlsplit

from browser import PATIENCE_SECONDS, TraceTest, calls_matching, glwitness, inspector


class Server(TraceTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.port = urlsplit(cls.enterClassContext(inspector(cls.trace))).port

    def get(self, path, headers={}, port=None):
        return self.ask("GET", path, headers, port)

    def ask(self, method, path, headers, port=None, body=None):
        connection = http.client.HTTPConnection("127.0.0.1", port or self.port, timeout=PATIENCE_SECONDS)
        self.addCleanup(connection.close)
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def test_it_listens_on_loopback_alone(self):
        sockets = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
        listening = [local for _, local, _, state, *_ in sockets if state == "0A"]
        self.assertEqual([local for local in listening if local.endswith(f":{self.port:04X}")],
                         [f"0100007F:{self.port:04X}"])

    def test_only_its_own_host_names_are_answered(self):
        for host, status in (("localhost", 200), ("127.0.0.1", 200), ("other.invalid", 403),
                             ("localhost.invalid", 403), ("", 403)):
            for path in ("/", "/api/frames"):
                self.assertEqual(self.get(path, {"Host": f"{host}:{self.port}"})[0], status, host)

    def test_another_site_cannot_make_it_replay(self):
        self.assertEqual(self.get("/api/snapshot?call=1", {"Sec-Fetch-Site": "cross-site"})[0], 403)

    def test_only_its_own_page_can_post_an_edit(self):
        call = calls_matching(self.trace, "^glDrawArrays")[0]
        shader = json.loads(self.get(f"/api/snapshot?call={call}")[1])["shaders"][-1]
        own = f"http://127.0.0.1:{self.port}"
        for headers, status in (({}, 403), ({"Origin": "null"}, 403), ({"Origin": "http://127.0.0.1:1"}, 403),
                                ({"Origin": own, "Sec-Fetch-Site": "cross-site"}, 403),
                                ({"Origin": own + ".invalid"}, 403), ({"Origin": own}, 200)):
            path = f"/api/edit?call={call}&shader={shader['id']}"
            self.assertEqual(self.ask("POST", path, headers, body="no GLSL")[0], status, headers)

    def test_no_file_is_served(self):
        for path in (f"/{self.trace.name}", str(self.trace), f"/..{self.trace}"):
            self.assertEqual(self.get(path), (404, ""))

    def test_a_bad_question_is_refused_with_its_cause(self):
        for question, cause in (("call?call=99999", "no call 99999"), ("call?call=-1", "not a fit value"),
                                ("snapshot?driver=99", "no such driver"), ("image?driver=soft", "not a fit"),
                                (f"image?call={self.copies[0]}&texture=9.3553", "no such texture"),
                                ("evidence?call=0", "no such evidence"), ("nothing", "no such question")):
            status, sentence = self.get(f"/api/{question}")
            self.assertEqual(status, 400)
            self.assertIn(cause, sentence)

    def test_a_trace_cut_short_is_shown_as_far_as_it_goes(self):
        cut = self.folder / "cut.glw"
        cut.write_bytes(self.trace.read_bytes()[:-300])
        with inspector(cut) as address:
            answer = json.loads(self.get("/api/calls?count=5", port=urlsplit(address).port)[1])
        self.assertEqual(len(answer["rows"]), 5)
        self.assertIn("cut", answer["damage"])

    def test_a_port_that_is_taken_is_named(self):
        finished = glwitness("inspect", self.trace, "--port", str(self.port), "--no-browser")
        self.assertEqual(finished.returncode, 2)
        self.assertIn(f"cannot listen on 127.0.0.1:{self.port}", finished.stderr)

    def test_the_browser_is_given_the_address(self):
        script = self.folder / "browser"
        script.write_text('#!/bin/sh\necho "$1" > "$0.part" && mv "$0.part" "$0.opened"\n')
        script.chmod(0o755)
        opened = script.with_suffix(".opened")
        with inspector(self.trace, BROWSER=str(script)) as address:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not opened.exists() and time.monotonic() < deadline:
                time.sleep(0.05)
        self.assertEqual(opened.read_text().strip(), address)


if __name__ == "__main__":
    unittest.main()
