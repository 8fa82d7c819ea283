#include "server/room/device_chain.h"

#include "device-backends/core/camera_settings.h"

namespace blinktrack {

DeviceChain::DeviceChain(const DeviceConfig& config, SampleSink& sink)
    : config_(config), sink_(sink) {
  Restart();
  topics_ = pipeline_->topics();
  TryRefreshStatus();
}

void DeviceChain::Restart() {
  const std::scoped_lock lock(frame_mutex_, report_mutex_, shared_mutex_);
  decoder_ = config_.type.make_decoder();
  pipeline_ = PipelineTypeFor(config_.type).make(config_, *this);
  settings_ = config_.settings;
  decoder_->Configure(settings_);
  pipeline_->Configure(settings_);
  pipeline_->Calibrate(config_.calibration);
}

void DeviceChain::OnRecord(const WireRecord& record) {
  skipped_frames_ += record.skipped;
  Decode(record);
  if (status_wanted_) TryRefreshStatus();
}

void DeviceChain::Decode(const WireRecord& record) {
  std::unique_lock frame_lock(frame_mutex_, std::defer_lock);
  std::unique_lock report_lock(report_mutex_, std::defer_lock);
  if (record.channel != Channel::kInput) frame_lock.lock();
  if (record.channel != Channel::kFrame) report_lock.lock();
  if (frame_lock) {
    const Time now = Now();
    decoding_since_ = now;
    decompression_ = record.channel == Channel::kFrame
                         ? now - record.time + record.decompressed_ahead
                         : Duration();
  }
  decoder_->Decode(record, *pipeline_);
  if (record.image.pixels != nullptr)
    gives_colour_ = record.image.has_colour() || record.image.colour_omitted;
  // Recording comes after decoding, so that it delays no sample.
  const std::scoped_lock lock(shared_mutex_);
  for (RecordSink* sink : record_sinks_) sink->OnRecord(config_.id, record);
  if (const std::optional<int> key = decoder_->RetainedKey(record))
    retained_[*key] = {record.time, record.channel,
                       Bytes(record.bytes.begin(), record.bytes.end())};
}

void DeviceChain::Publish(const Sample& sample) {
  if (KindOf(sample) != SampleKind::kBlobs) return sink_.Publish(sample);
  const Time detected = Now();
  sink_.Publish(sample);
  const Header& header = HeaderOf(sample);
  frame_times_.track.Add(Now() - detected);
  frame_times_.transfer.Add(header.receive_time - header.capture_time);
  frame_times_.decompress.Add(decompression_);
  frame_times_.detect.Add(detected - decoding_since_.load());
}

void DeviceChain::Configure(const Values& settings) {
  const std::scoped_lock lock(frame_mutex_, report_mutex_, shared_mutex_);
  decoder_->Configure(settings);
  pipeline_->Configure(settings);
  // Settings that only one model of a device has, such as a webcam's controls, are not recorded.
  settings_ = config_.type.settings.Known(settings);
  for (RecordSink* sink : record_sinks_) sink->OnValues(config_.id, Channel::kSettings, settings_);
}

void DeviceChain::Calibrate(const Calibration& calibration) {
  const std::scoped_lock lock(frame_mutex_, report_mutex_);
  pipeline_->Calibrate(calibration);
}

void DeviceChain::Act(const std::string& action) {
  const std::scoped_lock lock(frame_mutex_, report_mutex_, shared_mutex_);
  pipeline_->Act(action);
  for (RecordSink* sink : record_sinks_)
    sink->OnValues(config_.id, Channel::kAction, {{"name", action}});
}

void DeviceChain::Finish() {
  const std::scoped_lock lock(frame_mutex_, report_mutex_);
  decoder_->Finish(*pipeline_);
}

bool DeviceChain::Retains(const WireRecord& record) {
  const std::scoped_lock lock(frame_mutex_, report_mutex_);
  return decoder_->RetainedKey(record).has_value();
}

// If a record is being decoded, its thread tries again when it is done.
void DeviceChain::TryRefreshStatus() {
  status_wanted_ = true;
  if (std::try_lock(frame_mutex_, report_mutex_) != -1) return;
  const std::scoped_lock idle(std::adopt_lock, frame_mutex_, report_mutex_);
  status_wanted_ = false;
  const std::scoped_lock lock(shared_mutex_);
  status_ = {std::string(pipeline_->warning()), decoder_->errors()};
}

DeviceChain::Status DeviceChain::status() {
  TryRefreshStatus();
  const std::scoped_lock lock(shared_mutex_);
  return status_;
}

std::optional<Centre> DeviceChain::Recenter(std::string_view source, bool reset) {
  const std::scoped_lock lock(shared_mutex_);
  Recentring* recentring = pipeline_->RecentringOf(source);
  return recentring != nullptr ? recentring->Request(reset) : std::nullopt;
}

bool DeviceChain::WantsColour() {
  if (sink_.WantsColourFrom(config_.id)) return true;
  const std::scoped_lock lock(shared_mutex_);
  // The detector that subtracts the background tells a pen's dot by its colour too.
  return !record_sinks_.empty() || BlobRulesIn(settings_).subtract_background;
}

void DeviceChain::AddRecordSink(RecordSink& sink) {
  const std::scoped_lock lock(shared_mutex_);
  record_sinks_.push_back(&sink);
  sink.OnValues(config_.id, Channel::kSettings, settings_);
  for (const auto& [key, record] : retained_)
    sink.OnRecord(config_.id, {record.time, record.channel, record.bytes});
}

void DeviceChain::RemoveRecordSink(RecordSink& sink) {
  const std::scoped_lock lock(shared_mutex_);
  std::erase(record_sinks_, &sink);
}

}  // namespace blinktrack
