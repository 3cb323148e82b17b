memosim_sources(memosim_cards sync_image.c sync_kinds.c sync_show.c sync_wiring.c)
target_link_libraries(memosim_cards PUBLIC memosim::syncmonitor)
set(chips gpm2k sle4432 gpm8k sle4418 gfm2k gfm4k gpm416 gpm896 gpm256 gpm103 gpm271 gpm276 gam226
  gam273 gam275 gam326 gam375)
list(TRANSFORM chips APPEND _card_kind)
memosim_register(CARD ${chips})
