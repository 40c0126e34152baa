#include "gl/dialect.h"

#include <gtest/gtest.h>

namespace glw::gl {
namespace {

TEST(Dialect, ComparesTheVersionOfItsOwnApi) {
  EXPECT_TRUE((Dialect{Api::kEs, 30}.at_least(45, 30)));
  EXPECT_FALSE((Dialect{Api::kCore, 33}.at_least(45, 30)));
  EXPECT_FALSE((Dialect{Api::kEs, 32}.at_least(10, 0)));
}

TEST(Dialect, IsNamedAsPeopleWriteIt) {
  EXPECT_EQ((Dialect{Api::kEs, 20}.name()), "OpenGL ES 2.0");
  EXPECT_EQ((Dialect{Api::kCore, 33}.name()), "OpenGL 3.3 core");
}

}  // namespace
}  // namespace glw::gl
