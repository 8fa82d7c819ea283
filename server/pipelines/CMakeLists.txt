blinktrack_add_folders(* folders)
add_library(pipelines INTERFACE)
target_link_libraries(pipelines INTERFACE ${folders})
