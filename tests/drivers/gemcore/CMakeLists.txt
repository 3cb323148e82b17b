memosim_test(memo_test.c SOURCES rig.c LINKS memosim::gemcore memosim::memo memosim::bench)
