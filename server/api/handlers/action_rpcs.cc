// RunAction: runs an action on one device or several, and streams its progress.
#include <algorithm>
#include <atomic>

#include <mutex>
#include "blinktrack/v1/device_service.pb.h"
#include "device-backends/base/text.h"
#include "server/api/core/response_queue.h"
#include "server/api/handlers/barrier.h"
#include "server/api/handlers/services.h"
#include "server/hub/sample_messages.h"
#include "server/hub/setting_messages.h"

namespace blinktrack {
namespace {

class QueueReporter : public ActionReporter {
 public:
  QueueReporter(std::shared_ptr<ResponseQueue> queue, std::shared_ptr<Barrier> barrier,
                const DeviceRunner& device)
      : queue_(std::move(queue)),
        barrier_(std::move(barrier)),
        device_(device),
        stamper_(device.config().id) {
    blank_.set_device(device.config().id);
  }

  void Progress(double fraction, const std::string& message) override {
    v1::RunActionResponse response = blank_;
    response.mutable_progress()->set_fraction(fraction);
    response.mutable_progress()->set_message(message);
    queue_->Offer(response);
  }

  void Result(const Values& result) override {
    v1::RunActionResponse response = blank_;
    *response.mutable_result() = ToMessage(result);
    queue_->Send(response);
  }

  void Picture(const Snapshot& picture) override {
    v1::RunActionResponse response = blank_;
    *response.mutable_image() = ToMessage(blinktrack::Picture{
        stamper_.Next(picture.exposed, picture.arrival), picture.image, picture.style});
    queue_->Send(response);
  }

  bool WaitForOtherDevices() override {
    return barrier_->ArriveAndWait([this] { return cancelled(); });
  }

  bool cancelled() const override { return device_.stopping() || queue_->abandoned(); }

 private:
  std::shared_ptr<ResponseQueue> queue_;
  std::shared_ptr<Barrier> barrier_;
  const DeviceRunner& device_;
  HeaderStamper stamper_;
  v1::RunActionResponse blank_;
};

absl::StatusOr<Values> ArgumentsFor(const DeviceType& type, const v1::RunActionRequest& request) {
  const auto action = std::ranges::find(type.actions, request.action(), &Action::name);
  if (action == type.actions.end()) {
    const auto known = NamesOf(type.actions, &Action::name);
    return absl::NotFoundError(fmt::format("there is no action {}. {}", Quoted(request.action()),
                                           Suggestion(request.action(), known)));
  }
  ASSIGN_OR_RETURN(const Values given, ValuesOf(request.arguments()));
  for (const Setting& row : action->arguments.rows) {
    if (row.initial.is_null() && !given.contains(row.name)) {
      return Invalid("{} needs {}: {}.", action->name, row.name, row.Accepts());
    }
  }
  return action->arguments.Changed(action->arguments.Defaults(), given, "argument");
}

Api::Opened RunAction(LiveRoom& live, std::mutex& queueing, const v1::RunActionRequest& request,
                      const Wake& wake) {
  std::vector<std::string> ids(request.devices().begin(), request.devices().end());
  if (ids.empty()) ids.emplace_back();
  // Nothing starts until the request suits every device.
  const std::shared_ptr<RoomSnapshot> snapshot = live.snapshot();
  std::map<std::shared_ptr<DeviceRunner>, Values> runs;
  for (const std::string& id : ids) {
    ASSIGN_OR_RETURN(const auto device, FindDevice(snapshot, id));
    absl::StatusOr<Values> arguments = ArgumentsFor(device->config().type, request);
    RETURN_IF_ERROR(WithContext(device->config().id, arguments.status()));
    runs[device] = *std::move(arguments);
  }
  auto queue = std::make_shared<ResponseQueue>(wake);
  auto barrier = std::make_shared<Barrier>(runs.size());
  auto unfinished = std::make_shared<std::atomic<size_t>>(runs.size());
  // Devices that got two actions in opposite orders would wait for each other at the barriers.
  const std::scoped_lock lock(queueing);
  for (auto& [device, arguments] : runs) {
    const std::string& id = device->config().id;
    const auto finish = [queue, unfinished, id](const absl::Status& status) {
      if (!status.ok() || --*unfinished == 0) queue->End(WithContext(id, status));
    };
    // Settings that an action changed are saved before the client is told that it has ended.
    device->Act(request.action(), std::move(arguments),
                std::make_shared<QueueReporter>(queue, barrier, *device),
                [&live, finish, id](const absl::Status& status, const Values& changes) {
                  if (changes.empty()) return finish(status);
                  live.saved_settings().Save(
                      id, changes, /*reset=*/false,
                      [finish, status](const absl::Status& /*saved*/) { finish(status); });
                });
  }
  return ResponseQueue::StreamOf(queue);
}

}  // namespace

void AddActionRpcs(Api& api, LiveRoom& live) {
  api.Stream<v1::RunActionRequest>(
      [&live, queueing = std::make_shared<std::mutex>()](const auto& request, const Wake& wake) {
        return RunAction(live, *queueing, request, wake);
      });
}

}  // namespace blinktrack
