// The card as it leaves the factory.
#ifndef MEMOSIM_MODEL_GEMCLUB_FACTORY_H
#define MEMOSIM_MODEL_GEMCLUB_FACTORY_H

#include "memosim/model/gemclub/memory.h"

// The sample card's serial number and issuer reference, and no file.
gemclub_memory gemclub_factory_blank(bool emv);

// The manual's sample card: the system file, and key 1 = "TESTKEY1TESTKEY2".
gemclub_memory gemclub_factory_sample(bool emv);

#endif
