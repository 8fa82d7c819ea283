blinktrack_library(laser-sync_emulator PUBLIC laser-sync simulation)
