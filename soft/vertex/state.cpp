#include "soft/vertex/state.h"

namespace glw::soft {

CurrentAttributes initial_attributes() {
  CurrentAttributes values;
  values.fill({0, 0, 0, 1});
  values[attribute::kNormal] = {0, 0, 1, 1};
  values[attribute::kColor] = {1, 1, 1, 1};
  for (const int slot : {attribute::kColorIndex, attribute::kEdgeFlag, attribute::kPointSize})
    values[slot][0] = 1;
  return values;
}

VertexArrayObject::VertexArrayObject() {
  for (int slot = 0; slot < attribute::kArrayCount; ++slot) arrays[slot].binding = slot;
  for (const int slot : {attribute::kNormal, attribute::kSecondaryColor}) arrays[slot].format.size = 3;
  for (const int slot :
       {attribute::kFogCoordinate, attribute::kColorIndex, attribute::kEdgeFlag, attribute::kPointSize}) {
    arrays[slot].format.size = 1;
  }
  arrays[attribute::kEdgeFlag].format.type = GL_UNSIGNED_BYTE;
}

}  // namespace glw::soft
