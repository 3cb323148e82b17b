// The system's LZ4, in place of GTKWave's copy.
#include <lz4.h>
