// Our own encoding of the messages, against libprotobuf's.
#include <format/trace.proto.h>
#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/dynamic_message.h>
#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include <fstream>

namespace glw::pb {
namespace {

namespace protobuf = google::protobuf;

std::string encoded_by_libprotobuf(const std::string& type, const std::string& text) {
  protobuf::FileDescriptorSet schema;
  std::ifstream file(SCHEMA, std::ios::binary);
  EXPECT_TRUE(schema.ParseFromIstream(&file));
  protobuf::DescriptorPool pool;
  protobuf::DynamicMessageFactory factory;
  const std::unique_ptr<protobuf::Message> message(
      factory.GetPrototype(pool.BuildFile(schema.file(0))->FindMessageTypeByName(type))->New());
  EXPECT_TRUE(protobuf::TextFormat::ParseFromString(text, message.get()));
  return message->SerializeAsString();
}

TEST(Wire, EveryKindOfFieldHasTheBytesThatLibprotobufGives) {
  const Notes notes{
      .client_arrays = {{63, 32, INT64_MIN}},
      .buffer_writes = {{1, UINT64_MAX, 0}, {}},
      .binding = Binding{.first_use = Context{Context::Api::kEs, 32}},
      .ended_contexts = {0, 300, UINT32_MAX},
      .window_buffers = WindowBuffers{.read_front = true},
      .copies = {{.function = "glCopy", .arguments = {-1, INT32_MIN, 7}, .transfer = Transfer{{0.5F, -2}}}},
      .observations = {{.x = -1, .image = Image{.texels = {"a\0\xFF", 3}}}},
      .errors = Errors{}};
  const std::string theirs = encoded_by_libprotobuf("Notes", R"(
      client_arrays { array: 63 data: 32 start: -9223372036854775808 }
      buffer_writes { buffer: 1 offset: 18446744073709551615 } buffer_writes {}
      binding { first_use { api: ES version: 32 } } ended_contexts: [0, 300, 4294967295]
      window_buffers { read_front: true }
      copies { function: "glCopy" arguments: [-1, -2147483648, 7] transfer { scale: [0.5, -2] } }
      observations { x: -1 image { texels: "a\0\377" } } errors {})");
  std::string ours;
  encode(notes, ours);
  EXPECT_EQ(ours, theirs);
  Notes decoded;
  ASSERT_TRUE(decode(theirs, decoded));
  EXPECT_TRUE(decoded == notes);
}

TEST(Wire, MessagesEndToEndMergeAndUnknownFieldsAreSkipped) {
  std::string bytes;
  encode(Notes{.ended_groups = {1}, .errors = Errors{.earlier = 5}}, bytes);
  bytes += "\xF8\x07\x01";  // field 127
  encode(Notes{.ended_groups = {2}, .errors = Errors{.raised = 6}}, bytes);
  Notes merged;
  ASSERT_TRUE(decode(bytes, merged));
  EXPECT_TRUE(merged == (Notes{.ended_groups = {1, 2}, .errors = Errors{5, 6}}));
}

TEST(Wire, MalformedBytesAndMessagesThatWouldFillMemoryAreRefused) {
  Notes notes;
  EXPECT_FALSE(decode("\x0A\x05\x08", notes));
  EXPECT_FALSE(decode("\x08\x01", notes));
  std::string empty_copies;
  for (int count = 0; count < 1000000; ++count) empty_copies.append("\x62\x00", 2);
  EXPECT_FALSE(decode(empty_copies, notes));
}

}  // namespace
}  // namespace glw::pb
