// Tests that MediaSource parses paths and URLs, and never reveals a password.
#include "device-backends/transport/media.h"

#include <gmock/gmock.h>

namespace blinktrack::test {
namespace {

TEST(MediaSource, NamesAStreamByItsHostAlone) {
  for (const char* url :
       {"rtsp://cam:554", "RTSP://me:secret@cam:554/live", "rtsp://me:se@cret@cam:554/",
        "rtsp://cam:554/user=me_password=secret", "rtsp://cam:554?pwd=secret"}) {
    const absl::StatusOr<MediaSource> source = MediaSource::Parse(url);
    ASSERT_TRUE(source.ok()) << url;
    EXPECT_EQ(source->kind, MediaSource::Kind::kRtsp);
    EXPECT_EQ(source->name, R"("rtsp://cam:554")");
  }
}

TEST(MediaSource, TreatsFfmpegProtocolPrefixesAsFilePaths) {
  for (const char* path : {"concat:a.ts|b.ts", "pipe:0", "12:30.mp4"})
    EXPECT_EQ(MediaSource::Parse(path)->kind, MediaSource::Kind::kFile);
}

TEST(MediaSource, HidesThePasswordOfAMistypedUrl) {
  EXPECT_EQ(MediaSource::Parse("rtsp:/me:secret@cam/live")->name, R"("...@cam/live")");
}

TEST(MediaSource, RefusesOtherUrlsWithoutRepeatingThem) {
  for (const std::string& url : std::vector<std::string>{
           "", "ftp://me:secret@cam/a", "file:///secret", "http://me:secret/x@cam/",
           "http://me:secret@/a", "http://cam/secret\r\nHost: x",
           "http://cam/secret" + std::string(2048, 'a')}) {
    const absl::Status status = MediaSource::Parse(url).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << url;
    EXPECT_THAT(MessageOf(status), Not(testing::HasSubstr("secret")));
  }
}

}  // namespace
}  // namespace blinktrack::test
