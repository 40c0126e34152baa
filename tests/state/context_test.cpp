// The follower by itself, given calls and the driver's verdicts on them.
#include "state/context.h"

#include <gmock/gmock.h>

#include "gl/api/words.h"
#include "state/writes.h"

namespace glw::state {
namespace {

using enum gl::CommandId;
using Outcome = Context::Outcome;
using testing::ElementsAre;

class Following : public testing::Test {
 protected:
  Following() { context.is_legacy = true; }

  template <typename... Values>
  gl::Arguments call(gl::CommandId id, Values... values) {
    words_ = {gl::to_word(values)...};
    return {gl::command(id), words_.data()};
  }
  template <typename... Values>
  void accept(gl::CommandId id, Values... values) {
    context.follow(call(id, values...), 0, true);
  }
  void generate(gl::CommandId id, GLuint name) { accept(id, 1, &name); }

  std::vector<GLuint> written_by(const gl::Arguments& arguments) {
    std::vector<GLuint> names;
    visit_writes(context, arguments,
                 [&](const WrittenImage& image) { names.push_back(image.place.texture.name); });
    return names;
  }

  std::shared_ptr<Group> group = std::make_shared<Group>();
  Context context{group};

 private:
  std::array<gl::Word, gl::kMaxParams> words_{};
};

TEST_F(Following, AFormIsInDoubtUntilTheDriverHasAcceptedIt) {
  generate(glGenBuffers, 7);
  generate(glGenBuffers, 8);
  EXPECT_EQ(context.try_follow(call(glBindBuffer, GL_UNIFORM_BUFFER, 7)), Outcome::kInDoubt);
  EXPECT_FALSE(context.bound_buffer(GL_UNIFORM_BUFFER));
  accept(glBindBuffer, GL_UNIFORM_BUFFER, 7);
  EXPECT_EQ(context.try_follow(call(glBindBuffer, GL_UNIFORM_BUFFER, 8)), Outcome::kFollowed);
  EXPECT_EQ(context.bound_buffer(GL_UNIFORM_BUFFER).name, 8);
  EXPECT_EQ(context.try_follow(call(glBindBuffer, GL_UNIFORM_BUFFER, 9)), Outcome::kInDoubt);
  EXPECT_EQ(context.try_follow(call(glBindBuffer, GL_QUERY_BUFFER, 8)), Outcome::kInDoubt);
}

TEST_F(Following, ACallThatWasOnlyAssumedTeachesNothing) {
  context.follow(call(glActiveTexture, GL_TEXTURE5), 0);
  EXPECT_EQ(context.attributes.active_unit, 5);
  EXPECT_EQ(context.try_follow(call(glActiveTexture, GL_TEXTURE5)), Outcome::kInDoubt);
}

TEST_F(Following, APlainErrorChangesNothing) {
  accept(glBindTexture, GL_TEXTURE_2D, 1);
  accept(glBindTexture, GL_TEXTURE_3D, 2);
  EXPECT_EQ(context.try_follow(call(glBindTexture, GL_TEXTURE_2D, 2)), Outcome::kFollowed);
  accept(glBegin, GL_POINTS);
  EXPECT_EQ(context.try_follow(call(glBindTexture, GL_TEXTURE_2D, 0)), Outcome::kFollowed);
  EXPECT_EQ(context.bound_texture(0, GL_TEXTURE_2D).name, 1);
}

TEST_F(Following, ATextureThatAnotherContextDeletesStaysBoundAndIsNotItsNamesake) {
  accept(glBindTexture, GL_TEXTURE_2D, 1);
  Context other(group);
  const GLuint name = 1;
  other.follow(call(glDeleteTextures, 1, &name), 0);
  other.follow(call(glBindTexture, GL_TEXTURE_3D, 1), 0);
  EXPECT_EQ(context.bound_texture(0, GL_TEXTURE_2D).name, 1);
  EXPECT_TRUE(context.binds_deleted_texture(0, GL_TEXTURE_2D));
  EXPECT_EQ(context.texture_target(1), GL_TEXTURE_3D);
  EXPECT_FALSE(other.binds_deleted_texture(0, GL_TEXTURE_3D));
}

TEST_F(Following, DeletingDetachesOnlyFromTheBoundFramebuffer) {
  accept(glBindTexture, GL_TEXTURE_2D, 4);
  accept(glTexStorage2D, GL_TEXTURE_2D, 3, GL_RGBA8, 32, 16);
  for (const GLuint framebuffer : {1, 2}) {
    accept(glBindFramebuffer, GL_FRAMEBUFFER, framebuffer);
    accept(glFramebufferTexture2D, GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 4, 1);
  }
  EXPECT_THAT(written_by(call(glClear, GL_COLOR_BUFFER_BIT)), ElementsAre(4));
  generate(glDeleteTextures, 4);
  EXPECT_TRUE(context.draw_framebuffer->attachments.empty());
  accept(glBindFramebuffer, GL_READ_FRAMEBUFFER, 1);
  const std::optional<gl::RenderbufferInfo> image = context.deleted_attachment(GL_COLOR_ATTACHMENT0);
  ASSERT_TRUE(image);
  EXPECT_EQ(image->width, 16);
  EXPECT_EQ(image->height, 8);
}

TEST_F(Following, AListChangesStateWhenItRunsAndNotWhenItIsCompiled) {
  accept(glNewList, 1, GL_COMPILE);
  accept(glBindTexture, GL_TEXTURE_2D, 3);
  accept(glBindBuffer, GL_ARRAY_BUFFER, 5);
  accept(glEndList);
  accept(glNewList, 2, GL_COMPILE);
  accept(glCallList, 1);
  accept(glEndList);
  EXPECT_FALSE(context.bound_texture(0, GL_TEXTURE_2D));
  EXPECT_EQ(context.bound_buffer(GL_ARRAY_BUFFER).name, 5);
  accept(glPushAttrib, GL_TEXTURE_BIT);
  accept(glCallList, 2);
  EXPECT_EQ(context.bound_texture(0, GL_TEXTURE_2D).name, 3);
  accept(glPopAttrib);
  EXPECT_FALSE(context.bound_texture(0, GL_TEXTURE_2D));
}

TEST_F(Following, AListThatCallsItselfTwiceEnds) {
  accept(glNewList, 1, GL_COMPILE);
  accept(glActiveTexture, GL_TEXTURE2);
  accept(glCallList, 1);
  accept(glCallList, 1);
  accept(glEndList);
  accept(glCallList, 1);
  EXPECT_EQ(context.attributes.active_unit, 2);
}

TEST_F(Following, AnArrayIsInClientMemoryOnceItsBufferIsDeleted) {
  constexpr gl::ArraySet kSecondAttribute = gl::ArraySet{1} << (gl::kFirstGenericArray + 1);
  accept(glBindBuffer, GL_ARRAY_BUFFER, 2);
  accept(glVertexAttribPointer, 1, 3, GL_FLOAT, GL_FALSE, 0, 16);
  accept(glEnableVertexAttribArray, 1);
  EXPECT_EQ(context.vertex_array->in_client_memory(), 0);
  generate(glDeleteBuffers, 2);
  EXPECT_EQ(context.vertex_array->in_client_memory(), kSecondAttribute);
}

TEST_F(Following, ManyObjectsAreToldApart) {
  for (GLuint name = 1; name < 50000; name += 3)
    accept(glBindTexture, name % 2 == 0 ? GL_TEXTURE_2D : GL_TEXTURE_3D, name);
  for (GLuint name = 1; name < 50000; ++name) {
    const GLenum target = name % 2 == 0 ? GL_TEXTURE_2D : GL_TEXTURE_3D;
    ASSERT_EQ(context.texture_target(name), name % 3 == 1 ? target : GL_NONE) << name;
  }
}

}  // namespace
}  // namespace glw::state
