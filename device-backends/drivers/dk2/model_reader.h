#pragma once

#include <map>
#include <optional>

#include "device-backends/drivers/dk2/protocol.h"

namespace blinktrack::dk2 {

// Files position and pattern reports by index. Each read moves a cursor that nothing rewinds, so
// they start anywhere.
class ModelReader {
 public:
  // These return false for a report that makes no sense.
  bool Add(const Position& position);
  bool Add(const Pattern& pattern);

  // In the head's axes, once every position and every LED's pattern is in.
  std::optional<LedModel> model() const;

 private:
  int count_ = 0;
  std::map<int, Position> positions_;
  std::map<int, uint16_t> codes_;
};

}  // namespace blinktrack::dk2
