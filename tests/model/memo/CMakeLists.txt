# These drive the contacts with their own character code, and run model and RTL in lockstep.
foreach(subject access commands timing withdrawal)
  memosim_test(${subject}_test.c SOURCES rig.c LINKS memosim::bench)
endforeach()
