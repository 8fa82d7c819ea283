#include "tests/bench/service/load_clients.h"

#include <absl/synchronization/mutex.h>
#include <arpa/inet.h>
#include <grpcpp/grpcpp.h>
#include <poll.h>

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

void ReceiveOverTcp(int port, int clients, Duration length, DeliveryStats& stats) {
  const sockaddr_in address = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  std::vector<UniqueFd> sockets;
  std::vector<pollfd> watched;
  for (int i = 0; i < clients; ++i) {
    const int fd = sockets.emplace_back(socket(AF_INET, SOCK_STREAM, 0)).get();
    if (connect(fd, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
      throw std::runtime_error("cannot connect");
    watched.push_back({fd, POLLIN});
  }
  for (const Time from = Now() + kWarmUp; Now() < from + length;) {
    poll(watched.data(), watched.size(), 100);
    for (const pollfd& each : watched) {
      std::array<char, kTcpMessageBytes> message{};
      if (each.revents == 0 || recv(each.fd, message.data(), message.size(), MSG_WAITALL) <= 0)
        continue;
      int64_t sent = 0;
      std::memcpy(&sent, message.data(), sizeof sent);
      if (const Time now = Now(); now > from)
        stats.delays_us.push_back(1e6 * ToSeconds(now - Time(Duration(sent))));
    }
  }
}

}  // namespace blinktrack::test
