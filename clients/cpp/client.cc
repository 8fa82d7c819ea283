#include "blinktrack/client.h"

namespace blinktrack {
namespace {

void Require(const grpc::Status& status) {
  if (!status.ok()) throw ClientError(status);
}

SettingValue Plain(const google::protobuf::Value& value) {
  if (value.has_bool_value()) return value.bool_value();
  if (value.has_number_value()) return value.number_value();
  if (value.has_string_value()) return value.string_value();
  if (!value.has_list_value()) return nullptr;
  std::vector<SettingValue> list;
  for (const auto& item : value.list_value().values()) list.push_back(Plain(item));
  return list;
}

void Write(const SettingValue& plain, google::protobuf::Value& value) {
  value.set_null_value(google::protobuf::NULL_VALUE);
  if (const auto* flag = std::get_if<bool>(&plain)) value.set_bool_value(*flag);
  if (const auto* number = std::get_if<double>(&plain)) value.set_number_value(*number);
  if (const auto* text = std::get_if<std::string>(&plain)) value.set_string_value(*text);
  if (const auto* list = std::get_if<std::vector<SettingValue>>(&plain)) {
    google::protobuf::ListValue& items = *value.mutable_list_value();
    for (const SettingValue& item : *list) Write(item, *items.add_values());
  }
}

const auto& ListIn(const auto& response) { return response.frames(); }
const auto& ListIn(const v1::StreamPosesResponse& response) { return response.poses(); }

template <typename Sample, typename Request, typename Response>
Samples<Sample> Follow(Connection& connection,
                       Connection::StreamMethod<Connection::Tracking, Request, Response> method,
                       const StreamOptions& options) {
  class Reader : public Samples<Sample>::Call {
   public:
    Reader(Connection& connection, decltype(method) start, const Request& request)
        : attempt_(connection),
          reader_((connection.tracking(request.latest_only()).*start)(&attempt_.context, request)) {
    }

    bool Read(std::deque<Sample>& samples, uint64_t& skipped) override {
      Response response;
      if (!reader_->Read(&response)) return false;
      samples.insert(samples.end(), ListIn(response).begin(), ListIn(response).end());
      skipped += response.skipped();
      return true;
    }
    grpc::Status Finish() override { return reader_->Finish(); }
    void Cancel() override { attempt_.context.TryCancel(); }

   private:
    Connection::Attempt attempt_;
    std::unique_ptr<grpc::ClientReader<Response>> reader_;
  };

  Request request;
  request.mutable_sources()->Add(options.sources.begin(), options.sources.end());
  request.set_max_rate_hz(options.max_rate_hz);
  if constexpr (requires { request.smoothing(); }) {
    if (options.smoothing) *request.mutable_smoothing() = *options.smoothing;
    request.set_prediction_seconds(options.prediction_seconds);
  } else if (options.smoothing || options.prediction_seconds != 0) {
    throw ClientError(
        {grpc::INVALID_ARGUMENT, "only pointers and poses can be smoothed or predicted."});
  }
  return Samples<Sample>(connection, [&connection, method, request](bool latest_only) mutable {
    request.set_latest_only(latest_only);
    return std::make_unique<Reader>(connection, method, request);
  });
}

}  // namespace

Samples<v1::PointerFrame> Client::Pointers(const StreamOptions& options) {
  return Follow<v1::PointerFrame>(*this, &Tracking::StreamPointers, options);
}

Samples<v1::BlobFrame> Client::Blobs(const StreamOptions& options) {
  return Follow<v1::BlobFrame>(*this, &Tracking::StreamBlobs, options);
}

Samples<v1::LedFrame> Client::Leds(const StreamOptions& options) {
  return Follow<v1::LedFrame>(*this, &Tracking::StreamLeds, options);
}

Samples<v1::Pose> Client::Poses(const StreamOptions& options) {
  return Follow<v1::Pose>(*this, &Tracking::StreamPoses, options);
}

Samples<v1::Readings> Client::Readings(const StreamOptions& options) {
  return Follow<v1::Readings>(*this, &Tracking::StreamReadings, options);
}

v1::ListDevicesResponse Client::ListDevices() {
  v1::ListDevicesResponse response;
  Require(Call(&Devices::ListDevices, {}, response));
  return response;
}

SettingValues Client::Settings(const std::string& device) {
  v1::GetSettingsRequest request;
  v1::GetSettingsResponse response;
  request.set_device(device);
  Require(Call(&Devices::GetSettings, request, response));
  SettingValues values;
  for (const v1::Setting& setting : response.settings())
    values[setting.name()] = Plain(setting.value());
  return values;
}

SettingValues Client::Set(const std::string& device, const SettingValues& values) {
  v1::UpdateSettingsRequest request;
  v1::UpdateSettingsResponse response;
  request.set_device(device);
  for (const auto& [name, value] : values)
    Write(value, (*request.mutable_values()->mutable_fields())[name]);
  Require(Call(&Devices::UpdateSettings, request, response));
  SettingValues applied;
  for (const auto& [name, value] : response.values().fields()) applied[name] = Plain(value);
  return applied;
}

// The quickest of a few round trips bounds the error most tightly.
std::chrono::nanoseconds Client::ClockOffset() {
  constexpr int kTrips = 8;
  auto quickest = std::chrono::nanoseconds::max();
  std::chrono::nanoseconds offset{};
  for (int i = 0; i < kTrips; ++i) {
    v1::GetTimeResponse response;
    const auto sent = std::chrono::system_clock::now();
    Require(Call(&Tracking::GetTime, {}, response));
    const std::chrono::nanoseconds trip = std::chrono::system_clock::now() - sent;
    if (trip < quickest) offset = ToTimePoint(response.time()) - (sent + trip / 2);
    quickest = std::min(quickest, trip);
  }
  return offset;
}

}  // namespace blinktrack
