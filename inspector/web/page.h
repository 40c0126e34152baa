// The two web pages, which bundle_page.py builds into the program from the files in page/.
#pragma once

namespace glw::inspector {

// The HTML on either side of the page's JSON.
struct Page {
  const char* before_data;
  const char* after_data;
};

extern const Page kReportPage;
extern const Page kInspectPage;

}  // namespace glw::inspector
