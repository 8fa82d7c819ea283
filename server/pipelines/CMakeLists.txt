blinktrack_library(pipelines
  SOURCES blob_finder.cc blobs/cell_kernels.cc blobs/content_cues.cc blobs/dot_detector.cc
    blobs/halo_colour.cc blobs/scene_model.cc blobs/spot_finder.cc camera.cc
    camera_view.cc code_belief.cc device_clock.cc frame_clock.cc frame_sync.cc light_tracker.cc lit_runs.cc
    misfit_watch.cc pen_roster.cc phase_finder.cc probe_ballot.cc run_joiner.cc
    schedule.cc stitcher.cc tilt_curve.cc wall.cc wall/steady_pen_tracker.cc
  PUBLIC core
  PRIVATE PkgConfig::highway)
# Highway includes these files once for each instruction set.
set_source_files_properties(blobs/cell_kernels.cc lit_runs.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_subdirectory(head)
add_subdirectory(heading)
add_subdirectory(view)
