blinktrack_add_folders(* folders)
blinktrack_library(pipelines PUBLIC ${folders})
