// Keeps the source of a long trace short. A compiler takes minutes over a million statements, but they come
// in few shapes. So each shape is written once, with its numbers taken out, and the numbers go into the data:
//
//     glVertex2f(639, 3);      becomes shape 7, glVertex2f(number[0], number[1]);
//     glVertex2f(642, 0.5f);   and the data 7: 639, 3;  7: 642, 0.5
//
// runtime/packed.cpp reads them back.
#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

namespace glw::inspector {

class StatementPacker {
 public:
  // The bytes that stand for these statements.
  std::string pack(const std::vector<std::string>& statements);
  // The definition of kShapes, for all the statements so far; empty if there are none.
  [[nodiscard]] std::string shapes_text() const;

 private:
  std::unordered_map<std::string, std::uint32_t> indices_;
  std::vector<const std::string*> shapes_;
};

}  // namespace glw::inspector
