memosim_library(pcap SOURCES gsmtap.c LINKS memosim::monitor)
