// Assembles the LED model from the headset's position and pattern reports. They are stored by
// index, because the headset sends them in a cycle that can start anywhere.
#pragma once

#include <map>
#include <optional>

#include "device-backends/drivers/dk2/protocol.h"

namespace blinktrack::dk2 {

class ModelReader {
 public:
  // Both return false for an invalid report.
  bool Add(const Position& position);
  bool Add(const Pattern& pattern);

  // The model in the head's axes, once every position and every LED's pattern has been added.
  std::optional<LedModel> model() const;

 private:
  int count_ = 0;
  std::map<int, Position> positions_;
  std::map<int, uint16_t> codes_;
};

}  // namespace blinktrack::dk2
