// Runs a command on a mock machine whose /dev/video0 is an emulated webcam. The webcam films the
// PGM file that the first argument names, whenever that exists, as the second of two cameras on a
// wall. It needs umockdev's preload.

#include <spawn.h>
#include <sys/wait.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "device-backends/drivers/v4l2/emulator/emulator.h"
#include "tests/support/umockdev/uvcvideo.h"

namespace blinktrack::test {
namespace {

std::shared_ptr<ShownPicture> ReadShownPicture(const char* path) {
  std::ifstream file(path, std::ios::binary);
  auto picture = std::make_shared<ShownPicture>();
  std::string word;
  if (!(file >> word >> picture->width >> picture->height >> word)) return nullptr;
  picture->levels.resize(static_cast<size_t>(picture->width) * picture->height);
  file.ignore().read(reinterpret_cast<char*>(picture->levels.data()), std::ssize(picture->levels));
  return picture;
}

int FilmWhileRunning(const char* path, char** command) {
  scene::SceneView view = {.mounting = {.index = 1, .cameras = 2}};
  // The pen stays on one place, which the test knows.
  const auto pen = std::make_shared<scene::SceneCommands>();
  pen->Set(PenCommand{0.75, 0.4, true});
  auto wall = std::make_shared<scene::WallScene>(std::vector<std::string>{"1"}, 0, Now(), pen);
  view.wall = wall;
  const auto camera = std::make_shared<v4l2::Emulator>(view);
  camera->FilmDisplay();
  Uvcvideo uvcvideo(camera);
  Testbed testbed;
  uvcvideo.PlugInto(testbed, {0x046d, 0x0825});
  pid_t child = 0;
  if (posix_spawnp(&child, command[0], nullptr, nullptr, command, environ) != 0) return 1;
  std::filesystem::file_time_type shown;
  for (int tick = 0; waitpid(child, nullptr, WNOHANG) == 0; ++tick) {
    // A dot that never moved would become part of the background.
    pen->Set(PenCommand{0.75, 0.4, tick % 100 < 50});
    std::error_code absent;
    if (const auto written = std::filesystem::last_write_time(path, absent);
        std::exchange(shown, written) != written)
      view.commands->Show(ReadShownPicture(path));
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return 0;
}

}  // namespace
}  // namespace blinktrack::test

// NOLINTNEXTLINE(bugprone-exception-escape): a test's helper may end that way.
int main(int argc, char** argv) {
  return argc > 2 ? blinktrack::test::FilmWhileRunning(argv[1], argv + 2) : 2;
}
