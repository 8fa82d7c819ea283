#include "tests/bench/service/load_clients.h"

#include <absl/synchronization/mutex.h>
#include <arpa/inet.h>
#include <grpcpp/grpcpp.h>

#include <algorithm>
#include <cstring>
#include <deque>

#include "blinktrack/v1/tracking_service.grpc.pb.h"
#include "server/hub/sample_messages.h"
#include "server/io/socket.h"
#include "tests/bench/service/bench_servers.h"

namespace blinktrack::test {
namespace {

struct StreamClient {
  StreamClient(int port, bool small_window, grpc::CompletionQueue& queue) {
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    if (small_window) {
      arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
      arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 1024);
    }
    stub = v1::TrackingService::NewStub(grpc::CreateCustomChannel(
        fmt::format("127.0.0.1:{}", port), grpc::InsecureChannelCredentials(), arguments));
    reader = stub->AsyncStreamPointers(&context, {}, &queue, this);
  }

  std::unique_ptr<v1::TrackingService::Stub> stub;
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientAsyncReader<v1::StreamPointersResponse>> reader;
  v1::StreamPointersResponse response;
  int events = 0;
};

}  // namespace

double DeliveryStats::Percentile(double share) {
  std::ranges::sort(delays_us);
  return delays_us.at(static_cast<size_t>(share * static_cast<double>(delays_us.size() - 1)));
}

void ReceiveOverGrpc(int port, int clients, Duration length, DeliveryStats& stats,
                     const std::function<void()>& at_end, bool small_window) {
  // Debian's Abseil detects deadlocks by default, which would make the clients the bottleneck.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::CompletionQueue queue;
  std::deque<StreamClient> streams;
  for (int i = 0; i < clients; ++i) streams.emplace_back(port, small_window, queue);
  int begun = 0;
  Time from = Time::max() - length;
  void* tag = nullptr;
  bool ok = false;
  while (Now() < from + length) {
    if (!queue.Next(&tag, &ok) || !ok) throw std::runtime_error("a stream has ended");
    const Time now = Now();
    StreamClient& stream = *static_cast<StreamClient*>(tag);
    if (++stream.events == 2 && ++begun == clients) from = now + kWarmUp;
    if (now > from) {
      stats.skipped += stream.response.skipped();
      for (const v1::PointerFrame& frame : stream.response.frames())
        stats.delays_us.push_back(1e6 * ToSeconds(now - TimeOf(frame.header().receive_time())));
    }
    stream.reader->Read(&stream.response, &stream);
  }
  at_end();
  for (StreamClient& stream : streams) stream.context.TryCancel();
  queue.Shutdown();
  while (queue.Next(&tag, &ok)) {
  }
}

void ReceiveOverTcp(int port, Duration length, DeliveryStats& stats) {
  const UniqueFd client = LoopbackSocket(port);
  std::array<char, kTcpMessageBytes> message{};
  for (const Time from = Now() + kWarmUp; Now() < from + length;) {
    if (recv(client.get(), message.data(), message.size(), MSG_WAITALL) <= 0)
      throw std::runtime_error("the server has gone");
    int64_t sent = 0;
    std::memcpy(&sent, message.data(), sizeof sent);
    if (const Time now = Now(); now > from)
      stats.delays_us.push_back(1e6 * ToSeconds(now - Time(Duration(sent))));
  }
}

UniqueFd LoopbackSocket(int port, bool datagrams) {
  const sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  UniqueFd client(socket(AF_INET, datagrams ? SOCK_DGRAM : SOCK_STREAM, 0));
  const auto attach = datagrams ? bind : connect;
  if (attach(client.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
    throw std::runtime_error("cannot reach the server");
  return client;
}

}  // namespace blinktrack::test
