// Programs that each break one rule of `glwitness check`: undefined CASE. With a second argument, each is its
// own near twin, which does not.
#include <map>
#include <string>

#include "tests/programs/program.h"

namespace {

bool is_twin() { return *argument(1) != '\0'; }

// Keeps the first of the two texts between « | », or in the twin the second.
std::string chosen(std::string text) {
  for (std::size_t start = 0; (start = text.find("«")) != std::string::npos;) {
    const std::size_t bar = text.find('|', start);
    const std::size_t end = text.find("»", bar);
    const std::size_t first = is_twin() ? bar + 1 : start + std::string("«").size();
    text.replace(start, end + std::string("»").size() - start,
                 text.substr(first, (is_twin() ? end : bar) - first));
  }
  return text;
}

constexpr const char* kVertex =
    "in vec4 position; out vec2 at; void main() { gl_Position = position; at = position.xy; }";

// The shader's own lines count from 2.
void cover_with(const std::string& fragment, const std::string& vertex = kVertex,
                const std::string& version = "#version 430\n") {
  use_shaders((version + chosen(vertex)).c_str(), (version + chosen(fragment)).c_str());
  make_buffer(GL_ARRAY_BUFFER, kQuad.data(), sizeof kQuad);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

// `at` runs from -1 to 1 across the window.
void shade(const std::string& body, const std::string& globals = "") {
  cover_with("in vec2 at; out vec4 color; uniform sampler2D image; " + globals + " void main() {\n" + body +
             "\n}");
}

void show_texture() { shade("color = texture(image, at / 2 + 0.5);"); }

GLuint empty_texture() {
  const GLuint texture = solid_texture(GL_TEXTURE_2D, kRed);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, kSide, kSide, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  return texture;
}

void dispatch(const std::string& body) {
  const std::string source =
      "#version 430\nlayout(local_size_x = 4) in; layout(std430) buffer Data { float data[]; };\n"
      "layout(rgba8) uniform image2D picture; shared float common_value;\nvoid main() {\n" +
      chosen(body) + "\n}";
  const char* text = source.c_str();
  glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &text));
  glDispatchCompute(1, 1, 1);
}

void bind_storage(bool has_contents) {
  const std::array<GLfloat, 4> values{};
  glBindBufferBase(
      GL_SHADER_STORAGE_BUFFER, 0,
      make_buffer(GL_SHADER_STORAGE_BUFFER, has_contents ? values.data() : nullptr, sizeof values));
}

void read_storage() {
  std::array<GLfloat, 4> values{};
  glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
  glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, sizeof values, values.data());
}

const std::map<std::string, void (*)()> kOfShaders = {
    {"variable", [] { shade("float level; if (at.x > «0|-2») level = 1;\ncolor = vec4(level);"); }},
    {"variable-unseen",
     [] { shade("float level; if (at.x > 0) level = 1;\ncolor = vec4(level * «at.y|step(0, at.x)»);"); }},
    {"condition",
     [] { shade("bool bright«| = true»; color = vec4(0);\nif (bright && at.x > -2) color = vec4(1);"); }},
    {"loop",
     [] { shade("int count«| = 3»; color = vec4(0);\nfor (int i = 0; i < count; ++i) color += 0.1;"); }},
    {"discard", [] { shade("float cut«| = 0.2»; color = vec4(1);\nif (cut < 0.5) discard;"); }},
    {"varying",
     [] {
       cover_with("in float level; out vec4 color; void main() { color = vec4(level); }",
                  "in vec4 position; out float level; void main() { gl_Position = position;\nif (gl_VertexID "
                  "!= «0|4») level = 1; }");
     }},
    {"output", [] { shade("if (at.x > «0|-2»)\ncolor = vec4(1);"); }},
    {"output-alpha",
     [] {
       glBlendFunc(GL_SRC_ALPHA, GL_ONE);
       if (!is_twin()) glEnable(GL_BLEND);
       cover_with("out vec3 color; void main() { color = vec3(1); }");
     }},
    {"index",
     [] { shade("float levels[2] = float[](0.2, 0.4);\ncolor = vec4(levels[int(at.x + «2|1»)]);"); }},
    {"fetch",
     [] {
       solid_texture(GL_TEXTURE_2D, kRed);
       shade("ivec2 texel = ivec2(gl_FragCoord.xy);\ncolor = texelFetch(image, texel + «1|0», 0);");
     }},
    {"pow", [] { shade("float x = «at.x|max(at.x, 0)»;\ncolor = vec4(pow(x, 2.2));"); }},
    {"pow-unchosen", [] { shade("float x = at.x;\ncolor = vec4(x > «-0.5|0» ? pow(x, 2.2) : 0);"); }},
    {"normalize", [] { shade("vec2 v = max(at, «0|0.01»);\ncolor = vec4(normalize(v), 0, 1);"); }},
    {"derivative", [] { shade("color = vec4(0); if (gl_FragCoord.x > «9|8»)\ncolor = vec4(dFdx(at.x));"); }},
    {"mipmap",
     [] {
       solid_texture(GL_TEXTURE_2D, kRed);
       glGenerateMipmap(GL_TEXTURE_2D);
       if (!is_twin()) glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
       shade("color = vec4(0); if (gl_FragCoord.x > 9)\ncolor = texture(image, at);");
     }},
    {"mediump",
     [] {
       cover_with(
           "precision mediump float; in vec2 at; out vec4 color; void main() { «mediump|highp» vec2 far = at "
           "* 1000.0;\n"
           "color = vec4(dot(far, far) / 2e6); }",
           kVertex, "#version 300 es\n");
     }},
    {"shared",
     [] {
       bind_storage(true);
       dispatch("«|common_value = 1; barrier();» data[gl_LocalInvocationIndex] = common_value;");
       read_storage();
     }},
    {"storage-index",
     [] {
       bind_storage(true);
       dispatch("data[gl_LocalInvocationIndex] = data[gl_LocalInvocationIndex + «1|0»];");
       read_storage();
     }},
};

const std::map<std::string, void (*)()> kOfStorage = {
    {"texture",
     [] {
       empty_texture();
       const std::vector<Color> texels(std::size_t{kSide} * kSide, kGreen);
       glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, is_twin() ? kSide : kSide - 8, kSide, GL_RGBA,
                       GL_UNSIGNED_BYTE, texels.data());
       show_texture();
     }},
    {"texture-covered",
     [] {
       empty_texture();
       show_texture();
       glEnable(GL_BLEND);
       glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
       shade("color = vec4(1, 1, 1, «0.5|1»);");
     }},
    {"through-passes",
     [] {
       const GLuint middle = solid_texture(GL_TEXTURE_2D, kRed);
       framebuffer_on(middle);
       empty_texture();
       is_twin() ? shade("color = vec4(1);") : show_texture();
       glBindTexture(GL_TEXTURE_2D, middle);
       glGenerateMipmap(GL_TEXTURE_2D);
       glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, middle, 1);
       glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
       glBlitFramebuffer(0, 0, 8, 8, 0, 0, 16, 16, GL_COLOR_BUFFER_BIT, GL_LINEAR);
     }},
    {"depth",
     [] {
       if (is_twin()) glClear(GL_DEPTH_BUFFER_BIT);
       glEnable(GL_DEPTH_TEST);
       shade("color = vec4(1);");
     }},
    {"stencil",
     [] {
       glEnable(GL_STENCIL_TEST);
       glStencilFunc(GL_LEQUAL, is_twin() ? 0 : 1, 0xff);
       shade("color = vec4(1);");
     }},
    {"mapped",
     [] {
       bind_storage(false);
       if (is_twin()) glBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 4, kRed.data());
       glMapBuffer(GL_SHADER_STORAGE_BUFFER, GL_READ_ONLY);
     }},
    {"depth-overlay",
     [] {
       glEnable(GL_DEPTH_TEST);
       glDepthRange(0, 0);
       glDepthFunc(is_twin() ? GL_LEQUAL : GL_LESS);
       shade("color = vec4(1);");
     }},
    {"invalidated",
     [] {
       framebuffer_on(solid_texture(GL_TEXTURE_2D, kRed));
       const GLenum attachment = is_twin() ? GL_COLOR_ATTACHMENT1 : GL_COLOR_ATTACHMENT0;
       glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, &attachment);
       pixel(1, 1);
       glBindFramebuffer(GL_FRAMEBUFFER, 0);
     }},
    {"uniform-buffer",
     [] {
       glBindBufferBase(GL_UNIFORM_BUFFER, 0, make_buffer(GL_UNIFORM_BUFFER, nullptr, 32));
       glBufferSubData(GL_UNIFORM_BUFFER, is_twin() ? 16 : 0, 16, kQuad.data());
       shade("color = second;", "layout(std140) uniform Block { vec4 first; vec4 second; };");
     }},
    {"vertex",
     [] {
       const std::array<GLfloat, 4> levels{1, 1, 1, 1};
       make_buffer(GL_ARRAY_BUFFER, levels.data(), is_twin() ? 16 : 12);
       glVertexAttribPointer(1, 1, GL_FLOAT, GL_FALSE, 0, nullptr);
       glEnableVertexAttribArray(1);
       cover_with("in float level; out vec4 color; void main() { color = vec4(level); }",
                  "in vec4 position; layout(location = 1) in float own; out float level; void main() { "
                  "gl_Position = position; level = own; }");
     }},
    {"feedback",
     [] {
       framebuffer_on(solid_texture(GL_TEXTURE_2D, kRed));
       glViewport(0, 0, kSide / 2, kSide);
       shade("color = texture(image, vec2(«0.25|0.75», 0.5));");
       glBindFramebuffer(GL_FRAMEBUFFER, 0);
       glViewport(0, 0, kSide, kSide);
       show_texture();
     }},
    {"barrier",
     [] {
       glBindImageTexture(0, solid_texture(GL_TEXTURE_2D, kRed), 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
       dispatch("imageStore(picture, ivec2(gl_LocalInvocationIndex), vec4(1));");
       glMemoryBarrier(is_twin() ? GL_TEXTURE_FETCH_BARRIER_BIT : GL_SHADER_IMAGE_ACCESS_BARRIER_BIT);
       show_texture();
     }},
    {"barrier-storage",
     [] {
       bind_storage(true);
       dispatch("data[gl_LocalInvocationIndex / 2] = 1;");
       shade("color = vec4(data[«1|2»]);", "layout(std430) buffer Data { float data[]; };");
     }},
    {"copy",
     [] {
       solid_texture(GL_TEXTURE_2D, kRed);
       glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, is_twin() ? 48 : 52, 0, 16, 16);
       show_texture();
     }},
    {"incomplete",
     [] {
       solid_texture(GL_TEXTURE_2D, kRed);
       glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, is_twin() ? GL_LINEAR : GL_LINEAR_MIPMAP_LINEAR);
       show_texture();
     }},
    {"incomplete-fixed",
     [] {
       solid_texture(GL_TEXTURE_2D, kRed);
       glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, is_twin() ? GL_LINEAR : GL_LINEAR_MIPMAP_LINEAR);
       draw_texture();
     }},
    {"error", [] { glLineWidth(is_twin() ? 1 : -1); }},
    {"error-after-begin",
     [] {
       glBegin(GL_POINTS);
       is_twin() ? glColor3f(1, 0, 0) : glLineWidth(2);
       glVertex2f(0, 0);
       glEnd();
     }},
};

}  // namespace

TEST_PROGRAM(undefined, "special") {
  const Headless gl(std::string(argument(0)) == "mediump" ? Api::kEs3 : Api::kCompatibility);
  clear(kBlue);
  (kOfShaders.contains(argument(0)) ? kOfShaders : kOfStorage).at(argument(0))();
  gl.swap();
}
