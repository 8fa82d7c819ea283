blinktrack_library(pipelines
  SOURCES background.cc background_rows.cc blob_finder.cc camera.cc camera_view.cc code_belief.cc
    device_clock.cc dot_finder.cc frame_clock.cc frame_sync.cc light_tracker.cc lit_runs.cc
    misfit_watch.cc pen_roster.cc phase_finder.cc probe_ballot.cc run_joiner.cc
    schedule.cc stitcher.cc tilt_curve.cc wall.cc
  PUBLIC core
  PRIVATE PkgConfig::highway)
# Highway includes these files once for each instruction set.
set_source_files_properties(background_rows.cc lit_runs.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_subdirectory(head)
add_subdirectory(heading)
add_subdirectory(view)
