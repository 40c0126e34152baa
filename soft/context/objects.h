// A name space of GL objects. Bindings hold shared pointers, so a deleted object lives while it is in use.
#pragma once

#include <memory>
#include <unordered_map>

#include "soft/context/error.h"

namespace glw::soft {

struct Object {
  GLuint name = 0;
};

inline GLuint name_of(const Object* object) { return object == nullptr ? 0 : object->name; }

template <typename T>
class Objects {
 public:
  // glGen*: the names become reserved, and stand for no object until create() is called.
  void generate(GLsizei count, GLuint* names) {
    generate(count, names, [](GLuint) { return false; });
  }
  template <typename Avoids>
  void generate(GLsizei count, GLuint* names, Avoids avoids) {
    require_value(count >= 0);
    for (GLsizei i = 0; i < count && names != nullptr; ++i) {
      while (next_ == 0 || is_reserved(next_) || avoids(next_)) ++next_;
      objects_[next_] = nullptr;
      names[i] = next_++;
    }
  }

  [[nodiscard]] bool is_reserved(GLuint name) const { return objects_.contains(name); }

  [[nodiscard]] std::shared_ptr<T> find(GLuint name) const {
    const auto found = objects_.find(name);
    return found == objects_.end() ? nullptr : found->second;
  }

  // The object that must exist, or else GL_INVALID_OPERATION.
  [[nodiscard]] T& get(GLuint name) const {
    T* object = find(name).get();
    require_operation(object != nullptr);
    return *object;
  }

  // The object of that name, made now if there is none.
  const std::shared_ptr<T>& create(GLuint name) {
    std::shared_ptr<T>& object = objects_[name];
    if (!object) {
      object = std::make_shared<T>();
      object->name = name;
    }
    return object;
  }

  // glCreate*.
  void generate_and_create(GLsizei count, GLuint* names) {
    generate(count, names);
    for (GLsizei i = 0; i < count && names != nullptr; ++i) create(names[i]);
  }

  // glDelete*: frees the names, and calls `unbind` with each object that they stood for.
  template <typename Unbind>
  void remove(GLsizei count, const GLuint* names, Unbind unbind) {
    require_value(count >= 0);
    for (GLsizei i = 0; i < count && names != nullptr; ++i) {
      if (const std::shared_ptr<T> object = find(names[i])) unbind(object);
      objects_.erase(names[i]);
    }
  }

 private:
  std::unordered_map<GLuint, std::shared_ptr<T>> objects_;
  GLuint next_ = 1;
};

}  // namespace glw::soft
