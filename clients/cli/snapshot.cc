// `blinktrack snapshot`: saves one picture from a camera.

#include <fmt/format.h>

#include <future>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"
#include "clients/cli/png_file.h"

namespace blinktrack::cli {
namespace {

constexpr std::chrono::seconds kPictureWait{5};

// A camera that sends pictures only on request has an action of this name.
constexpr const char* kSnapshotAction = "snapshot";

grpc::Status AskForPicture(Client& client, const v1::GetSettingsResponse& device) {
  if (std::ranges::count(device.actions(), kSnapshotAction, &v1::Action::name) == 0)
    return grpc::Status::OK;
  v1::RunActionRequest request;
  request.add_devices(device.device());
  request.set_action(kSnapshotAction);
  grpc::Status status =
      client.Stream(&Client::Devices::RunAction, request, [](const auto& response) {
        ShowProgress(response);
        return true;
      });
  ShowStatus("");
  return status;
}

}  // namespace

grpc::Status Snapshot(const Invocation& call) {
  v1::GetSettingsRequest which;
  which.set_device(call.device);
  v1::GetSettingsResponse device;
  if (grpc::Status status = call.client.Call(&Client::Devices::GetSettings, which, device);
      !status.ok())
    return status;

  v1::Image frame;
  std::future<grpc::Status> receiving = std::async(std::launch::async, [&] {
    v1::StreamImagesRequest request;
    request.set_device(device.device());
    request.set_colour(true);
    return call.client.Stream(&Client::Devices::StreamImages, request, [&](const auto& response) {
      for (const v1::Image& image : response.images()) {
        if (image.content() == "frame") frame = image;
      }
      return !frame.has_header();
    });
  });
  grpc::Status status = AskForPicture(call.client, device);
  if (status.ok() && receiving.wait_for(kPictureWait) != std::future_status::ready) {
    status = Unavailable(
        fmt::format("{} sends no picture. `blinktrack devices` may say why.", device.device()));
  }
  if (!status.ok()) call.client.Cancel();
  const grpc::Status received = receiving.get();
  if (!status.ok() || !received.ok()) return status.ok() ? received : status;

  const std::string path =
      call.name.empty() ? FreeName(FileNameOf(device.device()), ".png") : call.name;
  status = SavePng(frame, path);
  if (status.ok())
    fmt::print(stderr, "Saved {} by {} pixels as {}.\n", frame.width(), frame.height(),
               Printable(path));
  return status;
}

}  // namespace blinktrack::cli
