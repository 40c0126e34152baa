// Finds objects by their names. The contexts of a share group may run on several threads, so their common
// table has a lock, and each context keeps a cache in front of it that needs none.
#pragma once

#include <glad/gl.h>

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

namespace glw::state {

// Tells apart the objects of one kind that have had the same name. 0 is a context's default object, or none.
using Identity = std::uint32_t;

struct Object {
  GLuint name = 0;
  Identity identity = 0;
  std::atomic<bool> is_deleted{false};
};

// What a binding holds. It keeps its meaning when the object is deleted and the name goes to another.
template <typename Kind>
struct Ref {
  GLuint name = 0;
  Identity identity = 0;

  explicit operator bool() const { return name != 0; }
  bool operator==(const Ref&) const = default;
};

template <typename Kind>
Ref<Kind> ref_to(const Kind* object) {
  return object != nullptr ? Ref<Kind>{object->name, object->identity} : Ref<Kind>{};
}

// Any thread may use it.
template <typename Kind>
class Table {
 public:
  [[nodiscard]] std::shared_ptr<Kind> find(GLuint name) const {
    const std::lock_guard lock(mutex_);
    const auto found = objects_.find(name);
    return found != objects_.end() ? found->second : nullptr;
  }

  // Any earlier object of that name is deleted.
  std::shared_ptr<Kind> put(GLuint name, std::shared_ptr<Kind> object = std::make_shared<Kind>()) {
    const std::lock_guard lock(mutex_);
    object->name = name;
    object->identity = ++made_;
    std::shared_ptr<Kind>& place = objects_[name];
    if (place) place->is_deleted = true;
    return place = std::move(object);
  }

  // Gives what it has deleted; null if there was nothing.
  std::shared_ptr<Kind> remove(GLuint name) {
    const std::lock_guard lock(mutex_);
    const auto node = objects_.extract(name);
    if (node.empty()) return nullptr;
    node.mapped()->is_deleted = true;
    return node.mapped();
  }

  // In the order of their names.
  [[nodiscard]] std::vector<std::shared_ptr<Kind>> all() const {
    const std::lock_guard lock(mutex_);
    std::vector<std::shared_ptr<Kind>> objects;
    objects.reserve(objects_.size());
    for (const auto& [name, object] : objects_) objects.push_back(object);
    std::ranges::sort(objects, {}, [](const std::shared_ptr<Kind>& object) { return object->name; });
    return objects;
  }

 private:
  mutable std::mutex mutex_;
  std::unordered_map<GLuint, std::shared_ptr<Kind>> objects_;
  Identity made_ = 0;
};

// One context's view of a table. A pointer that it gives lasts at least until the object is deleted.
template <typename Kind>
class Names {
 public:
  explicit Names(Table<Kind>& all) : table(all) {}

  // Null for 0, and for a name that stands for nothing.
  [[nodiscard]] Kind* find(GLuint name) const {
    if (name == 0) return nullptr;
    Kind* cached = cache_[name & mask_].get();
    if (cached != nullptr && cached->name == name && !cached->is_deleted.load(std::memory_order_relaxed))
        [[likely]]
      return cached;
    return remember(table.find(name));
  }

  // Null too if the object has been deleted.
  [[nodiscard]] Kind* find(Ref<Kind> ref) const {
    Kind* object = find(ref.name);
    return object != nullptr && object->identity == ref.identity ? object : nullptr;
  }

  // Many commands make an object at the first use of its name.
  Kind* find_or_make(GLuint name) {
    Kind* object = find(name);
    return object != nullptr || name == 0 ? object : remember(table.put(name));
  }

  Table<Kind>& table;

 private:
  static constexpr std::size_t kSmallestCache = 16;
  static constexpr std::size_t kLargestCache = 8192;

  [[gnu::noinline]] Kind* remember(std::shared_ptr<Kind> object) const {
    if (!object) return nullptr;
    const Kind* rival = cache_[object->name & mask_].get();
    if (rival != nullptr && !rival->is_deleted && cache_.size() < kLargestCache) {
      cache_.assign(2 * cache_.size(), nullptr);
      mask_ = cache_.size() - 1;
    }
    std::shared_ptr<Kind>& place = cache_[object->name & mask_];
    return (place = std::move(object)).get();
  }

  mutable std::vector<std::shared_ptr<Kind>> cache_{kSmallestCache};
  mutable std::size_t mask_ = kSmallestCache - 1;
};

}  // namespace glw::state
