// The gRPC channels to a server, with authentication, cancellation and retries.
#pragma once

#include <grpcpp/grpcpp.h>

#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include <algorithm>
#include <condition_variable>
#include <stdexcept>
#include <stop_token>
#include "blinktrack/v1/calibration_service.grpc.pb.h"
#include "blinktrack/v1/config_service.grpc.pb.h"
#include "blinktrack/v1/device_service.grpc.pb.h"
#include "blinktrack/v1/recording_service.grpc.pb.h"
#include "blinktrack/v1/tracking_service.grpc.pb.h"

namespace blinktrack {

class ClientError : public std::runtime_error {
 public:
  explicit ClientError(const grpc::Status& status)
      : std::runtime_error(status.error_message()), status_(status) {}

  grpc::StatusCode code() const { return status_.error_code(); }
  const grpc::Status& status() const { return status_; }

 private:
  grpc::Status status_;
};

// Any RPC, with the token, and with its status as gRPC gives it. Any thread may call it.
//
//   connection.Call(&Connection::Tracking::Recenter, request, response);
class Connection {
 public:
  using Tracking = v1::TrackingService::Stub;
  using Devices = v1::DeviceService::Stub;
  using Calibration = v1::CalibrationService::Stub;
  using Recording = v1::RecordingService::Stub;
  using Configuration = v1::ConfigService::Stub;

  template <typename Stub, typename Request, typename Response>
  using StreamMethod = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                               const Request&);

  struct Options {
    std::string token;  // By default, BLINKTRACK_TOKEN.
    bool tls = false;   // Any of the three PEM texts also turns it on.
    std::string ca;     // Without it, the system's authorities are trusted.
    std::string certificate;
    std::string key;
    bool reconnect = true;  // Whether streams of samples outlive their connection.
    // Called once for each outage. By default, a line goes to standard error.
    std::function<void(const grpc::Status&)> on_loss;

    bool uses_tls() const { return tls || !ca.empty() || !certificate.empty(); }
  };

  // A call that Cancel can reach.
  struct Attempt {
    explicit Attempt(Connection& owner);
    ~Attempt();

    Connection& connection;
    grpc::ClientContext context;
  };

  // An empty address means BLINKTRACK_SERVER, or else 127.0.0.1:50051.
  explicit Connection(const std::string& address = "") : Connection(address, Options()) {}
  Connection(const std::string& address, Options options);

  const std::string& address() const { return address_; }
  // With `narrow`, the flow-control window lets only a kilobyte queue up for a stream that is not
  // read.
  Tracking& tracking(bool narrow) { return narrow ? narrow_ : std::get<Tracking>(stubs_); }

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
  grpc::Status Stream(StreamMethod<Stub, Request, Response> method,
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
  template <typename Sample>
  friend class Samples;

  // A change of settings may wait for an action on the same device.
  static constexpr std::chrono::seconds kCallTimeout{40};

  // Backs off, and returns false if there is to be no further attempt.
  bool AwaitAttempt(int failures, const std::stop_token& stop);
  // Throws unless another attempt could help.
  void NoteLoss(const grpc::Status& status, int earlier_failures);

  const std::string address_;
  const Options options_;
  const std::string token_;
  const std::shared_ptr<grpc::Channel> channel_;
  std::tuple<Tracking, Devices, Calibration, Recording, Configuration> stubs_;
  Tracking narrow_;
  std::condition_variable_any cancelling_;
  std::mutex mutex_;
  std::set<grpc::ClientContext*> contexts_;
  bool cancelled_ = false;
};

}  // namespace blinktrack
