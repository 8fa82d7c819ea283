// Objects that are created at their first use and then shared, by type and name. One thread at a
// time calls it.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <typeindex>

namespace blinktrack {

class SharedObjects {
 public:
  template <typename T>
  std::shared_ptr<T> Get(const std::string& name) {
    std::shared_ptr<void>& object = objects_[{typeid(T), name}];
    if (!object) object = std::make_shared<T>();
    return std::static_pointer_cast<T>(object);
  }

 private:
  std::map<std::pair<std::type_index, std::string>, std::shared_ptr<void>> objects_;
};

}  // namespace blinktrack
