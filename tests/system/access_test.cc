// The built server's tokens, roles and TLS.
#include <gmock/gmock.h>

#include "blinktrack/v1/recording_service.pb.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

class Access : public testing::Test {
 protected:
  // Makes NAME.pem and NAME.key, self-signed or signed by `authority`. Returns the path's stem.
  std::string MakeCertificate(const std::string& name, const std::string& authority = "") {
    const std::string stem = folder_.path() / name;
    std::vector<std::string> command = {"openssl",
                                        "req",
                                        "-x509",
                                        "-newkey",
                                        "ec",
                                        "-pkeyopt",
                                        "ec_paramgen_curve:P-256",
                                        "-nodes",
                                        "-days",
                                        "2",
                                        "-subj",
                                        "/CN=" + name,
                                        "-addext",
                                        "subjectAltName=IP:127.0.0.1",
                                        "-keyout",
                                        stem + ".key",
                                        "-out",
                                        stem + ".pem"};
    if (!authority.empty())
      command.insert(command.end(), {"-CA", authority + ".pem", "-CAkey", authority + ".key"});
    EXPECT_EQ(RunToEnd(command).exit_code, 0);
    return stem;
  }

  ScratchFolder folder_;
  std::string tokens_ = folder_.Write("tokens", "watch only-looking\ncontrol the-operator\n");
};

TEST_F(Access, IsCheckedForEveryRpcInTheDescriptors) {
  Server server(kEmulatedWall, {"--tokens-file", tokens_});
  const std::set<std::string> needing_control = {
      "Calibrate", "SteerCalibration", "ResetCalibration", "UpdateSettings",
      "RunAction", "StreamImages",     "Recenter",         "DiscoverDevices",
      "GetConfig", "ApplyConfig",      "ResetConfig",      "Record"};
  // The services are listed by reflection, so that a new one is covered too.
  const std::string listed =
      RawCall(server.address(), "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
              Hex("3a00"))
          .bytes;
  int checked = 0;
  for (size_t at = listed.find("blinktrack.v1."); at != std::string::npos;
       at = listed.find("blinktrack.v1.", at + 1)) {
    const auto* service = google::protobuf::DescriptorPool::generated_pool()->FindServiceByName(
        listed.substr(at, listed[at - 1]));
    ASSERT_NE(service, nullptr);
    for (int i = 0; i < service->method_count(); ++i, ++checked) {
      const std::string path = "/" + service->full_name() + "/" + service->method(i)->name();
      // The request is malformed, so INVALID_ARGUMENT shows that authorization succeeded.
      const auto code = [&](const char* token) {
        return RawCall(server.address(), path, Hex("0aff"), token).status.error_code();
      };
      EXPECT_EQ(code(""), grpc::UNAUTHENTICATED) << path;
      EXPECT_EQ(code("a-strangers"), grpc::UNAUTHENTICATED) << path;
      EXPECT_EQ(code("only-looking"), needing_control.contains(service->method(i)->name())
                                          ? grpc::PERMISSION_DENIED
                                          : grpc::INVALID_ARGUMENT)
          << path;
      EXPECT_EQ(code("the-operator"), grpc::INVALID_ARGUMENT) << path;
    }
  }
  EXPECT_GE(checked, 19);
  EXPECT_THAT(server.Get("/metrics", {"-w", "%{http_code}"}), testing::EndsWith("401"));
  EXPECT_THAT(server.Get("/metrics", {"--oauth2-bearer", "only-looking"}),
              HasSubstr("blinktrack_device_up"));
  EXPECT_THAT(server.process().err(),
              testing::Not(testing::ContainsRegex("looking|operator|strangers")));
}

TEST_F(Access, TakesTokensFromTheEnvironment) {
  Process server({"env", "BLINKTRACK_CONTROL_TOKEN=the-operator", ProgramPath("blinktrackd"),
                  "--demo", "--listen", "127.0.0.1:0", "--http", "off"});
  const auto devices = [&](const std::string& variable) {
    return RunToEnd({"env", variable, ProgramPath("blinktrack"), "-s",
                     LoggedAfter(server, "listening on "), "devices"});
  };
  EXPECT_THAT(devices("BLINKTRACK_TOKEN=").err, HasSubstr("needs a token"));
  EXPECT_EQ(devices("BLINKTRACK_TOKEN=the-operator").exit_code, 0);
  EXPECT_EQ(
      devices("BLINKTRACK_TOKEN_FILE=" + folder_.Write("token", "the-operator\r\n")).exit_code, 0);
}

TEST_F(Access, RefusesToListenBeyondLoopbackWithoutAuthentication) {
  for (const char* flag : {"--listen", "--http"}) {
    EXPECT_THAT(RunToEnd({"blinktrackd", "check", "--demo", flag, "0.0.0.0:0"}).err,
                HasSubstr("allow_anonymous"));
    EXPECT_EQ(
        RunToEnd({"blinktrackd", "check", "--demo", flag, "0.0.0.0:0", "--tokens-file", tokens_})
            .exit_code,
        0);
  }
  const std::string config =
      folder_.Write("open.toml", "[server]\nlisten = '0.0.0.0:0'\nallow_anonymous = true");
  EXPECT_EQ(RunToEnd({"blinktrackd", "check", config}).out,
            "The configuration is valid: 0 devices and 0 walls.\n");
}

TEST_F(Access, UsesTlsAndDemandsClientCertificatesOnBothPorts) {
  const std::string ca = MakeCertificate("ca");
  const std::string own = MakeCertificate("server", ca);
  const std::string member = MakeCertificate("member", ca);
  const std::string stranger = MakeCertificate("stranger");
  const std::vector<std::string> tls = {"--tls-certificate", own + ".pem", "--tls-key",
                                        own + ".key"};
  Server plain("", tls);
  EXPECT_EQ(plain.Cli({"devices"}).exit_code, 3);
  EXPECT_EQ(plain.Cli({"--ca", stranger + ".pem", "devices"}).exit_code, 3);
  EXPECT_EQ(plain.Cli({"--ca", ca + ".pem", "devices"}).exit_code, 0);

  Server mutual("[server]\nclient_ca = '" + ca + ".pem'", tls);
  for (const std::string& client : {std::string(), stranger, member}) {
    std::vector<std::string> cli = {"devices", "--ca", ca + ".pem"};
    std::vector<std::string> curl = {"--cacert", ca + ".pem"};
    if (!client.empty()) {
      cli.insert(cli.end(), {"--certificate", client + ".pem", "--key", client + ".key"});
      curl.insert(curl.end(), {"--cert", client + ".pem", "--key", client + ".key"});
    }
    EXPECT_EQ(mutual.Cli(cli).exit_code, client == member ? 0 : 3) << client;
    EXPECT_EQ(mutual.Get("/metrics", curl).empty(), client != member) << client;
  }
  EXPECT_THAT(RunToEnd({"blinktrackd", "check", "--demo", "--tls-certificate", own + ".pem",
                        "--tls-key", member + ".key"})
                  .err,
              HasSubstr("is not the key of"));
}

}  // namespace
}  // namespace blinktrack::test
