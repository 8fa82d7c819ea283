// The built server's gRPC API: streams, errors, cancellation, health and shutdown.
#include <gmock/gmock.h>

#include <csignal>
#include <future>

#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

TEST(Grpc, StreamsEveryFrameInOrderWithConsistentTimestamps) {
  Server server(kEmulatedWall);
  std::vector<v1::Header> headers;
  server.client().Stream(&Tracking::StreamBlobs, {}, [&](const v1::StreamBlobsResponse& response) {
    EXPECT_EQ(response.skipped(), 0);
    for (const v1::BlobFrame& frame : response.frames()) headers.push_back(frame.header());
    return headers.size() < 30;
  });
  v1::GetTimeResponse now;
  ASSERT_TRUE(server.client().Call(&Tracking::GetTime, {}, now).ok());
  const auto key = [](const auto& time) { return std::pair(time.seconds(), time.nanos()); };
  ASSERT_GE(headers.size(), 30);
  for (size_t i = 1; i < headers.size(); ++i) {
    EXPECT_EQ(headers[i].source(), "left");
    EXPECT_EQ(headers[i].sequence(), headers[i - 1].sequence() + 1);
    EXPECT_LE(key(headers[i - 1].capture_time()), key(headers[i].capture_time()));
    EXPECT_LT(key(headers[i].capture_time()), key(headers[i].receive_time()));
    EXPECT_LE(key(headers[i].receive_time()), key(now.time()));
  }
}

TEST(Grpc, CountsWhatARateLimitSkips) {
  Server server(kEmulatedWall);
  std::vector<v1::StreamPointersResponse> responses;
  server.client().Stream(&Tracking::StreamPointers,
                         FromJson<v1::StreamPointersRequest>(R"({"max_rate_hz": 5})"),
                         [&](const auto& response) {
                           responses.push_back(response);
                           return responses.size() < 3;
                         });
  ASSERT_EQ(responses.size(), 3);
  ASSERT_EQ(responses[2].frames_size(), 1);
  EXPECT_GT(responses[1].skipped() + responses[2].skipped(), 0);
  EXPECT_EQ(responses[2].frames(0).header().sequence(),
            responses[1].frames(0).header().sequence() + responses[2].skipped() + 1);
}

TEST(Grpc, RefusesBadRequestsWithTheProperCodes) {
  Server server(kEmulatedWall);
  const auto stream = [&](const std::string& json) {
    return server.client().Stream(&Tracking::StreamPointers,
                                  FromJson<v1::StreamPointersRequest>(json),
                                  [](const auto&) { return false; });
  };
  EXPECT_EQ(stream(R"({"sources": ["wal"]})").error_code(), grpc::NOT_FOUND);
  EXPECT_THAT(stream(R"({"sources": ["left"]})").error_message(), HasSubstr("Use wall."));
  EXPECT_EQ(stream(R"({"max_rate_hz": "NaN"})").error_code(), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(server.Set("right", "{}").error_code(), grpc::NOT_FOUND);
  EXPECT_EQ(server.Set("left", R"({"exposure": {}})").error_code(), grpc::INVALID_ARGUMENT);
  EXPECT_THAT(RawCall(server.address(), "/blinktrack.v1.DeviceService/GetSettings", Hex("0aff"))
                  .status.error_message(),
              HasSubstr("not a valid blinktrack.v1.GetSettingsRequest"));
}

TEST(Grpc, ShowsWatchersAChangeMadeElsewhere) {
  Server server(kEmulatedWall);
  std::vector<double> thresholds;
  server.client().Stream(&Devices::WatchSettings, {},
                         [&](const v1::WatchSettingsResponse& response) {
                           thresholds.push_back(response.settings(0).value().number_value());
                           return thresholds.size() == 1 &&
                                  server.Set("", R"({"threshold": 99, "decimation": 1})").ok();
                         });
  EXPECT_THAT(thresholds, testing::ElementsAre(135, 99));

  std::string reason;
  server.client().Stream(&Devices::WatchDevices, {}, [&](const v1::WatchDevicesResponse& room) {
    reason = room.walls(0).reason();
    return reason.find("steps by") == std::string::npos;
  });
  EXPECT_THAT(reason, HasSubstr("can never be seen"));
}

TEST(Grpc, StopsAnActionWhenItsCallIsCancelled) {
  Server server(kEmulatedWall);
  ASSERT_TRUE(server.Reaches("left", v1::STATE_RUNNING));
  const auto request =
      FromJson<v1::RunActionRequest>(R"({"action": "identify", "arguments": {"seconds": 30}})");
  server.client().Stream(&Devices::RunAction, request,
                         [](const auto& event) { return !event.has_progress(); });
  // A change of settings waits for the 30 s action, so it ends in time only if that was cancelled.
  auto changed = std::async(std::launch::async,
                            [&] { return server.Set("left", R"({"threshold": 9})").ok(); });
  ASSERT_EQ(changed.wait_for(20s), std::future_status::ready);
  EXPECT_TRUE(changed.get());
}

TEST(Grpc, ServesHealthAndReflection) {
  Server server("");
  EXPECT_EQ(RawCall(server.address(), "/grpc.health.v1.Health/Check", {}).bytes,
            "\x08\x01");  // SERVING
  const std::string reflection = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";
  EXPECT_THAT(
      RawCall(server.address(), reflection, Hex("3a00")).bytes,  // list_services
      AllOf(HasSubstr("blinktrack.v1.TrackingService"), HasSubstr("blinktrack.v1.DeviceService")));
  const std::string symbol = "\x22\x15grpc.health.v1.Health";  // file_containing_symbol
  EXPECT_THAT(RawCall(server.address(), reflection, Bytes(symbol.begin(), symbol.end())).bytes,
              HasSubstr("HealthCheckRequest"));
}

TEST(Grpc, LiftsThePensAndEndsTheStreamsOnSigterm) {
  Server server(kEmulatedWall);
  v1::PointerFrame last;
  bool signalled = false;
  const grpc::Status end = server.client().Stream(
      &Tracking::StreamPointers, FromJson<v1::StreamPointersRequest>(R"({"max_rate_hz": 2})"),
      [&](const v1::StreamPointersResponse& response) {
        last = *response.frames().rbegin();
        if (last.pointers_size() > 0 && !std::exchange(signalled, true))
          server.process().Signal(SIGTERM);
        return true;
      });
  EXPECT_EQ(end.error_code(), grpc::UNAVAILABLE);
  EXPECT_EQ(end.error_message(), "the server is stopping.");
  EXPECT_EQ(last.pointers_size(), 0);
  EXPECT_EQ(server.process().Wait(), 0);
}

TEST(Grpc, RefusesAPortThatIsTaken) {
  const Server server("");
  const Outcome second = RunToEnd({"blinktrackd", "--demo", "--listen", server.address()});
  EXPECT_EQ(second.exit_code, 1);
  EXPECT_THAT(second.err, testing::StartsWith("blinktrackd: cannot listen on " + server.address()));
}

}  // namespace
}  // namespace blinktrack::test
