// The table of RPC handlers. Each maps a serialised request to a ResponseStream, so a transport
// needs no code for any one RPC. Once the handlers are registered, any thread may call it.
#pragma once

#include <google/protobuf/descriptor.h>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "server/api/core/access.h"
#include "server/api/core/concurrency_limit.h"
#include "server/api/core/response_stream.h"

namespace blinktrack {

class Api {
 public:
  using Opened = absl::StatusOr<std::unique_ptr<ResponseStream>>;
  struct Call {
    const google::protobuf::MethodDescriptor& method;
    std::string_view authorization;
    const std::string& request;
  };
  using Handler = std::function<Opened(const Call&, const Wake&)>;

  static constexpr int kMaxRequestBytes = 256 << 10;

  // `access` must outlive the Api.
  Api(const CurrentAccess& access, int max_streams) : access_(access), streams_(max_streams) {}

  std::shared_ptr<const Access> access() const { return access_.Load(); }
  // Streams that are open stay so.
  void SetMaxStreams(int count) { streams_.set_count(count); }

  // `open` takes (const Request&, const Wake&). It must not block.
  template <typename Request, typename Function>
  void Stream(Function open) {
    Add(*Request::descriptor(),
        [open = std::move(open)](const Call& call, const Wake& wake) -> Opened {
          Request request;
          if (request.ParseFromString(call.request)) return open(request, wake);
          return Invalid("the request is not a valid {}.", request.GetTypeName());
        });
  }

  // `answer` takes (const Request&) and returns a StatusOr of the response. It must not block.
  template <typename Request, typename Function>
  void Unary(Function answer) {
    Stream<Request>(
        [answer = std::move(answer)](const Request& request, const Wake& /*wake*/) -> Opened {
          ASSIGN_OR_RETURN(const auto response, answer(request));
          return Once({.message = response.SerializeAsString(), .end = absl::OkStatus()});
        });
  }

  // Registers `handler` for each of the service's RPCs that has none. A later handler replaces it.
  void AddFallback(const google::protobuf::ServiceDescriptor& service, const Handler& handler);

  const std::vector<const google::protobuf::ServiceDescriptor*>& services() const {
    return services_;
  }

  // By its full name. Null if there is none.
  const google::protobuf::MethodDescriptor* FindMethod(const std::string& name) const;

  // Lets a transport refuse a call before it spends time on the request. Open checks again.
  absl::Status Admit(const google::protobuf::MethodDescriptor& method,
                     std::string_view authorization) const;

  // The one entry point for calls, so that all are authorised. A refused call gets a stream that
  // ends at once with the reason.
  std::unique_ptr<ResponseStream> Open(const google::protobuf::MethodDescriptor& method,
                                       std::string_view authorization, const std::string& request,
                                       const Wake& wake) const;

  // Opens a call by the method's full name.
  std::unique_ptr<ResponseStream> Open(const std::string& method, std::string_view authorization,
                                       const std::string& request, const Wake& wake) const;

  int open_streams() const { return streams_.taken(); }
  uint64_t CallsOf(const google::protobuf::MethodDescriptor& method) const;
  uint64_t RefusalsWith(absl::StatusCode code) const {
    return refusals_.at(static_cast<size_t>(code));
  }

 private:
  struct Route {
    Handler handler;
    mutable std::atomic<uint64_t> calls = 0;
  };

  Opened TryOpen(const google::protobuf::MethodDescriptor& method, std::string_view authorization,
                 const std::string& request, const Wake& wake) const;
  static std::unique_ptr<ResponseStream> Once(ResponseStream::Step step);
  // Each RPC has a request type of its own, which therefore names it.
  void Add(const google::protobuf::Descriptor& request_type, Handler handler);

  std::vector<const google::protobuf::ServiceDescriptor*> services_;
  std::map<const google::protobuf::Descriptor*, Route> handlers_;
  const CurrentAccess& access_;
  mutable ConcurrencyLimit streams_;
  mutable std::array<std::atomic<uint64_t>, 17> refusals_{};  // By code.
};

}  // namespace blinktrack
