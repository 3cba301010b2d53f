#define BAND real_tridiagonals
#define REACH 1
#define PARTS 1
#include "boxes/cpu/lanes.h"
