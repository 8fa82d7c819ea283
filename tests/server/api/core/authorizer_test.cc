#include "server/api/core/authorizer.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

absl::StatusOr<Authorizer> AuthorizerOf(const std::string& tokens) {
  const ScratchFolder folder;
  return Authorizer::For({.tokens_file = folder.Write("tokens", tokens)});
}

TEST(Authorizer, AdmitsEachTokenToItsRole) {
  const Authorizer authorizer = *AuthorizerOf(
      "\xef\xbb\xbf# The lobby\r\nWatch  only-looking\r\n\r\ncontrol the-operator # The desk\r\n");
  EXPECT_TRUE(authorizer.Admit("Bearer only-looking", Role::kWatch).ok());
  EXPECT_TRUE(absl::IsPermissionDenied(authorizer.Admit("Bearer only-looking", Role::kControl)));
  EXPECT_TRUE(authorizer.Admit("bearer the-operator", Role::kControl).ok());
  for (const char* wrong : {"", "Bearer ", "Bearer the-operato", "Bearer the-operator ",
                            "the-operator", "Basic the-operator"})
    EXPECT_TRUE(absl::IsUnauthenticated(authorizer.Admit(wrong, Role::kWatch))) << wrong;
}

TEST(Authorizer, RefusesABadFileWithoutQuotingIt) {
  for (const char* text :
       {"secret-word\n", "secret-word control\n", "watch secret\n", "watch secret word-two\n",
        "watch secret-word\ncontrol secret-word\n", "# secret\n"}) {
    EXPECT_THAT(
        MessageOf(AuthorizerOf(text).status()),
        testing::AllOf(testing::HasSubstr("tokens"), testing::Not(testing::HasSubstr("secret"))));
  }
}

TEST(Authorizer, AllowsOnlyLoopbackWithoutAuthentication) {
  const auto allows = [](const ServerConfig& config, const char* address) {
    return Authorizer::For(config)->CheckListening(*Address::Parse(address)).ok();
  };
  for (const char* near : {"127.0.0.1:1", "127.9.9.9:1", "localhost:1", "[::1]:1"})
    EXPECT_TRUE(allows({}, near)) << near;
  for (const char* far :
       {"0.0.0.0:1", "[::]:1", "192.0.2.1:1", "127.0.0.1.example:1", "localhost.example:1"}) {
    EXPECT_FALSE(allows({}, far)) << far;
    EXPECT_FALSE(allows({.tls_certificate = "only-the-server's"}, far)) << far;
    EXPECT_TRUE(allows({.allow_anonymous = true}, far) && allows({.client_ca = "ca.pem"}, far))
        << far;
  }
  for (const char* bad : {"::1", "host", ":1", "host:65536", "[host]:1"})
    EXPECT_FALSE(Address::Parse(bad).ok()) << bad;
}

}  // namespace
}  // namespace blinktrack::test
