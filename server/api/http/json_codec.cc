#include "server/api/http/json_codec.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/message.h>
#include <google/protobuf/stubs/common.h>
#include <google/protobuf/util/json_util.h>
#include <google/protobuf/wrappers.pb.h>

#include <memory>

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

namespace protobuf = google::protobuf;

constexpr int kMaxJsonDepth = 16;
constexpr size_t kMaxKeptBytes = 4 << 20;
constexpr size_t kMaxKeptMessageBytes = 32 << 10;

std::unique_ptr<protobuf::Message> NewMessage(const protobuf::Descriptor& type) {
  return std::unique_ptr<protobuf::Message>(
      protobuf::MessageFactory::generated_factory()->GetPrototype(&type)->New());
}

// Protobuf's parser takes a time that grows with the square of the depth of nested lists. It
// accepts strings in single quotes too.
bool IsNestedTooDeeply(std::string_view json) {
  int depth = 0;
  char quote = 0;
  for (size_t i = 0; i < json.size() && depth <= kMaxJsonDepth; ++i) {
    const char letter = json[i];
    if (quote != 0) {
      i += letter == '\\' ? 1 : 0;
      if (letter == quote) quote = 0;
    } else if (letter == '"' || letter == '\'') {
      quote = letter;
    } else {
      depth += (letter == '[' || letter == '{' ? 1 : 0) - (letter == ']' || letter == '}' ? 1 : 0);
    }
  }
  return depth > kMaxJsonDepth;
}

std::string JsonOfMessage(const protobuf::Message& message) {
  protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string json;
  return protobuf::util::MessageToJsonString(message, &json, options).ok() ? json : "{}";
}

}  // namespace

absl::StatusOr<std::string> MessageFromJson(const protobuf::Descriptor& type,
                                            std::string_view json) {
  if (json.empty()) return "";
  if (IsNestedTooDeeply(json)) return Invalid("the JSON may be nested {} deep.", kMaxJsonDepth);
  const std::unique_ptr<protobuf::Message> message = NewMessage(type);
  const auto status = protobuf::util::JsonStringToMessage(std::string(json), message.get());
  if (status.ok()) return message->SerializeAsString();
  std::vector<std::string> fields(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) fields[i] = type.field(i)->json_name();
  return Invalid("the request is not the JSON of a {}: {}. It has {}.", type.name(),
                 Quoted(std::string(status.message())),
                 fields.empty() ? "no fields" : Listed(fields));
}

std::string JsonStringOf(std::string text) {
  protobuf::StringValue value;
  value.set_value(protobuf::internal::IsStructurallyValidUTF8(text) ? std::move(text)
                                                                    : AsciiOf(std::move(text)));
  return JsonOfMessage(value);
}

std::vector<std::string> SplitBySample(const protobuf::Descriptor& type, std::string message) {
  constexpr uint32_t kSampleTag = 1 << 3 | 2;  // Field 1, with a length.
  std::vector<std::string> responses;
  protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()),
                                       static_cast<int>(message.size()));
  size_t start = 0;
  if (type.FindFieldByName("skipped") != nullptr && type.field(0)->is_repeated()) {
    for (int length = 0;
         input.ReadTag() == kSampleTag && input.ReadVarintSizeAsInt(&length) && input.Skip(length);
         start = input.CurrentPosition())
      responses.push_back(message.substr(start, input.CurrentPosition() - start));
  }
  if (responses.empty()) return {std::move(message)};
  responses.front() += message.substr(start);
  return responses;
}

std::string JsonCache::Print(const protobuf::Descriptor& type, const std::string& message) {
  const bool keep = message.size() <= kMaxKeptMessageBytes;
  std::string key = keep ? type.name() + ' ' + message : "";
  if (const auto found = printed_.find(key); found != printed_.end()) return found->second;
  const std::unique_ptr<protobuf::Message> parsed = NewMessage(type);
  std::string json = parsed->ParseFromString(message) ? JsonOfMessage(*parsed) : "{}";
  if (!keep) return json;
  bytes_ += key.size() + json.size();
  keys_.push_back(&printed_.emplace(std::move(key), json).first->first);
  for (; bytes_ > kMaxKeptBytes; keys_.pop_front()) {
    const auto oldest = printed_.extract(*keys_.front());
    bytes_ -= oldest.key().size() + oldest.mapped().size();
  }
  return json;
}

}  // namespace blinktrack
