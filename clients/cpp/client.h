#pragma once

#include <grpcpp/grpcpp.h>

#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "blinktrack/v1/calibration_service.grpc.pb.h"
#include "blinktrack/v1/device_service.grpc.pb.h"
#include "blinktrack/v1/recording_service.grpc.pb.h"
#include "blinktrack/v1/tracking_service.grpc.pb.h"

namespace blinktrack {

// A connection to a blinktrack server. Any thread may call it.
//
//   Client client("127.0.0.1:50051");
//   client.Stream(&Client::Tracking::StreamPointers, {}, [](const auto& response) { ... });
class Client {
 public:
  using Tracking = v1::TrackingService::Stub;
  using Devices = v1::DeviceService::Stub;
  using Calibration = v1::CalibrationService::Stub;

  using Recording = v1::RecordingService::Stub;

  // How to be let in. Any of the three PEM texts turns TLS on.
  struct Access {
    std::string token;
    bool tls = false;
    std::string ca;  // Without it, the system's authorities are trusted.
    std::string certificate;
    std::string key;
  };

  explicit Client(const std::string& address) : Client(address, Access()) {}
  Client(const std::string& address, const Access& access);

  // Makes a call that has one response.
  template <typename Stub, typename Request, typename Response>
  grpc::Status Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                    const std::type_identity_t<Request>& request, Response& response) {
    Attempt attempt(*this);
    attempt.context.set_deadline(std::chrono::system_clock::now() + kCallTimeout);
    return (std::get<Stub>(stubs_).*method)(&attempt.context, request, &response);
  }

  // Gives `on_response` each response until it returns false, or the stream ends.
  template <typename Stub, typename Request, typename Response, typename Function>
  grpc::Status Stream(std::unique_ptr<grpc::ClientReader<Response>> (Stub::*method)(
                          grpc::ClientContext*, const Request&),
                      const std::type_identity_t<Request>& request, Function on_response) {
    Attempt attempt(*this);
    const auto reader = (std::get<Stub>(stubs_).*method)(&attempt.context, request);
    for (Response response; reader->Read(&response);) {
      if (on_response(std::as_const(response))) continue;
      attempt.context.TryCancel();
      while (reader->Read(&response)) {
      }
      reader->Finish();
      return grpc::Status::OK;
    }
    return reader->Finish();
  }

  // Ends the calls in progress, and any later ones, with CANCELLED.
  void Cancel();

 private:
  // A change of settings may wait for an action on the same device.
  static constexpr std::chrono::seconds kCallTimeout{40};

  // A call that Cancel can reach.
  struct Attempt {
    explicit Attempt(Client& owner);
    ~Attempt();

    Client& client;
    grpc::ClientContext context;
  };

  Client(const std::shared_ptr<grpc::Channel>& channel, std::string token)
      : stubs_(channel, channel, channel, channel), token_(std::move(token)) {}

  std::tuple<Tracking, Devices, Calibration, Recording> stubs_;
  const std::string token_;
  std::mutex mutex_;
  std::set<grpc::ClientContext*> contexts_;
  bool cancelled_ = false;
};

}  // namespace blinktrack
