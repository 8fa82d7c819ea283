#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "server/config/state/state_folder.h"

namespace blinktrack {

// The settings that clients have changed, which win over the configuration's until they are reset.
// Any thread may call it, and none waits for the disk.
class SettingsStore {
 public:
  static constexpr const char* kFileName = "settings.json";

  struct Entry {
    Values saved;
    std::string problem;  // Why the file is neither used nor written, or why the last write failed.
  };

  using Done = std::function<void(const absl::Status&)>;

  SettingsStore(const Config& config, StateFolder folder);
  // Finishes its writes.
  ~SettingsStore();

  Entry Of(const std::string& device) const;
  // A null forgets a setting. With `afresh`, so are all others, and a file that could not be read
  // is set aside. `done` is called on the store's thread, once it is on the disk.
  void Save(const std::string& device, const Values& changes, bool afresh, Done done);

 private:
  struct Slot {
    Entry entry;
    bool unreadable = false;
    bool to_set_aside = false;
    std::vector<Done> waiting;  // One write serves them all.
  };

  void Run();
  absl::Status Write(const std::string& device, const Slot& slot) const;

  const StateFolder folder_;
  mutable std::mutex mutex_;
  std::condition_variable wanted_;
  std::map<std::string, Slot> slots_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace blinktrack
