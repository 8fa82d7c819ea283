// Converts between serialised messages and proto3 JSON. It belongs to the HTTP server's thread.
#pragma once

#include <google/protobuf/descriptor.h>

#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "device-backends/base/status.h"

namespace blinktrack {

// An empty text is an empty message. An unknown field is refused, since it is usually misspelt.
absl::StatusOr<std::string> MessageFromJson(const google::protobuf::Descriptor& type,
                                            std::string_view json);

// A JSON string, with its quotes. Bytes that are not UTF-8 are replaced.
std::string JsonStringOf(std::string text);

// Splits a response of samples into one response for each, with `skipped` in the first. Any other
// response stays whole. Clients that are sent the same sample then share its JSON.
std::vector<std::string> SplitBySample(const google::protobuf::Descriptor& type,
                                       std::string message);

// Printing JSON takes far longer than sending it, so the newest results are kept.
class JsonCache {
 public:
  // One line, with every field that has a default.
  std::string Print(const google::protobuf::Descriptor& type, const std::string& message);

 private:
  std::unordered_map<std::string, std::string> printed_;  // By the type's name and the message.
  std::deque<const std::string*> keys_;                   // From the oldest.
  size_t bytes_ = 0;
};

}  // namespace blinktrack
